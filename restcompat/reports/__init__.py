"""One module per output format, each from a Report alone."""

from importlib import import_module

from restcompat.core.report import Report


def render(report: Report, form: str, *, colour: bool = False) -> str:
    if form == "text":
        from restcompat.reports import text_report

        return text_report.render(report, colour=colour)
    return str(import_module(f"{__name__}.{form}_report").render(report))
