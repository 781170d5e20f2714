"""The report for a terminal."""

from restcompat.core.plain_text import inert
from restcompat.core.report import Report


def render(report: Report, *, colour: bool = False) -> str:
    lines = []
    for target in report.targets:
        lines.append(f"{target.title}:")
        lines += [f"  {finding.impact} /{finding.subject} : {finding.message}" for finding in target.findings]
    return "".join(f"{inert(line)}\n" for line in [*lines, report.status])
