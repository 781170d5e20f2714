"""`diff`: two versions of a contract, with no project."""

import os
from dataclasses import replace

from restcompat.core.deep_stack import with_deep_stack
from restcompat.core.levels import Level
from restcompat.core.report import Report, TargetResult
from restcompat.files.disk import folder_in_repository, on_disk
from restcompat.workflow.config import Project
from restcompat.workflow.judging import rated, title_for
from restcompat.workflow.languages import language
from restcompat.workflow.levels import DEFAULT, ChosenLevel
from restcompat.workflow.operands import open_operand, shared_language

TARGET_NAME = "diff"


def diff(
    old: str | os.PathLike[str],
    new: str | os.PathLike[str],
    level: ChosenLevel | None,
    *,
    project: Project | None = None,
    fail_on_risky: bool = False,
) -> Report:
    """A `project` lends its level and its `rules:`."""
    chosen = level or (project.level_for(None) if project else DEFAULT)
    result = TargetResult(TARGET_NAME, "", "", level=chosen.level, level_source=chosen.source)

    def compared() -> TargetResult:
        old_file, new_file = open_operand(old), open_operand(new)
        name = shared_language(old_file, new_file)
        before, after = language(name).load(old_file), language(name).load(new_file)
        findings = rated(language(name).compare(before, after), TARGET_NAME, [project.policy] if project else [])
        notes = tuple(dict.fromkeys([*before.notes, *after.notes]))
        title = title_for(os.fspath(old), os.fspath(new))
        return result._replace(language=name, title=title, findings=tuple(findings), notes=notes)

    report = Report(
        targets=(result if chosen.level is Level.OFF else with_deep_stack(compared),),
        level=chosen.level,
        level_source=chosen.source,
        fail_on_risky=fail_on_risky,
        folder_in_repository=folder_in_repository(on_disk(".")),
    )
    return replace(report, next_step=_next_step(report))


def _next_step(report: Report) -> str:
    if report.status == "skipped":
        return ""
    if not report.findings:
        return "nothing to do."
    release = f"release it as a {report.bump} version."
    return f"undo the change, or {release}" if report.failures else release
