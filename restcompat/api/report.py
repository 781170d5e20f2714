"""The report that Python callers get."""

from dataclasses import fields

from restcompat.core import report as core_report
from restcompat.reports import render


class Report(core_report.Report):
    """What a run found: `passed` and `findings`. It is true when it passed, and prints as the text report."""

    def assert_passed(self) -> None:
        """Raises an AssertionError that holds the text report, unless the run passed."""
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError(f"\n{self}")

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return render(self, "text")

    # pytest shows the repr of an assertion's message.
    __repr__ = __str__


def public(report: core_report.Report) -> Report:
    """Raises where the command line would exit with 2."""
    if report.errors:
        raise report.errors[0]
    return Report(**{field.name: getattr(report, field.name) for field in fields(report)})
