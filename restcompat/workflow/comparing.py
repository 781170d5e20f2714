"""Carries out one step of a plan: generate, then compare with the canonical files."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.core.finding import Finding
from restcompat.core.levels import Impact, Level
from restcompat.core.report import TargetResult
from restcompat.files.memory import folder_in_memory
from restcompat.language import Target
from restcompat.workflow.config import Project
from restcompat.workflow.folders import Rendered, is_in_step, refuse_misspelt_folder, refuse_shared_folder
from restcompat.workflow.judging import rated, title_for, with_reasons
from restcompat.workflow.languages import language
from restcompat.workflow.plan import Step


class Outcome(NamedTuple):
    step: Step
    result: TargetResult
    rendered: Rendered | None = None
    """The current files, where they were generated."""


def run_step(step: Step, project: Project, reasons: Mapping[str, str], *, publishing: bool) -> Outcome:
    """An error ends only this step, so that one run reports on every target."""
    result = TargetResult(step.name, step.published.language, "", (), step.level.level, step.level.source)
    if step.level.level is Level.OFF and not publishing:
        return Outcome(step, result)
    try:
        contract, rendered = _current(step, project)
        findings = [] if step.level.level is Level.OFF else _findings(step, contract, rendered)
    except RestcompatError as error:
        return Outcome(step, result._replace(error=error))
    title = title_for(str(step.published.canonical), contract.label if step.current else "(target removed)")
    result = result._replace(title=title, findings=with_reasons(findings, reasons), notes=tuple(contract.notes))
    return Outcome(step, result, rendered if step.current else None)


def _current(step: Step, project: Project) -> tuple[Any, Rendered]:
    reader = language(step.published.language)
    if step.current is None:
        return reader.load_canonical(step.published, folder_in_memory({})), {}
    refuse_misspelt_folder(step.current, project)
    contract = reader.generate(step.current)
    rendered = reader.render(contract)
    refuse_shared_folder(step.current, rendered, project)
    return contract, rendered


def _findings(step: Step, current: Any, rendered: Rendered) -> list[Finding]:
    reader, published = language(step.published.language), step.published
    pacts = step.current.paths("pacts") if step.current else []
    if is_in_step(published, published.canonical, rendered):
        return []
    try:
        old = reader.load_canonical(published, published.canonical)
        findings = rated(reader.compare(old, current), step.name, step.policies)
    except RestcompatError as error:
        raise _with_cure(error, published) from None
    if pacts and any(finding.impact is Impact.INCOMPATIBLE for finding in findings):
        from restcompat.pact.check.consumers import name_consumers

        return name_consumers(findings, old, current, pacts)
    return findings


def _with_cure(error: RestcompatError, published: Target) -> RestcompatError:
    stored = language(published.language).stored(published, published.canonical)
    if error.file not in [str(file) for file in stored]:
        return error
    cure = "`restcompat build --level off` replaces this canonical file"
    if published.canonical.disk_path is None:
        cure = f"mend it on the base branch, where {cure}"
    return RestcompatError(f"{error.message} ({cure})", file=error.file, line=error.line)
