"""Carries out one step of a plan: generate, then compare with the canonical files."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.core.finding import Finding
from restcompat.core.levels import Level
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
        findings, notes = ([], []) if step.level.level is Level.OFF else _compare(step, contract, rendered)
    except RestcompatError as error:
        return Outcome(step, result._replace(error=error))
    title = title_for(str(step.published.canonical), contract.label if step.current else "(target removed)")
    result = result._replace(
        title=title, findings=with_reasons(findings, reasons), notes=(*step.notes, *contract.notes, *notes)
    )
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


def _compare(step: Step, current: Any, rendered: Rendered) -> tuple[list[Finding], list[str]]:
    """The findings, and notes on them."""
    reader, published = language(step.published.language), step.published
    pacts = step.current.paths("pacts") if step.current else []
    if is_in_step(published, published.canonical, rendered):
        return [], []
    try:
        old = reader.load_canonical(published, published.canonical)
        findings = rated(reader.compare(old, current), step.name, step.policies)
    except RestcompatError as error:
        raise _with_cure(error, published) from None
    if not (pacts and findings):
        return findings, []

    from restcompat.pact.check.blind_spots import blind_spots
    from restcompat.pact.check.consumers import name_consumers

    named = name_consumers(findings, old, current, pacts)
    return named, blind_spots(named, old, current, pacts)


def _with_cure(error: RestcompatError, published: Target) -> RestcompatError:
    stored = language(published.language).stored(published, published.canonical)
    if error.file not in [str(file) for file in stored]:
        return error
    if published.canonical.disk_path is None:
        from restcompat.workflow.baseline import in_the_base

        return in_the_base(error)
    return error.with_advice("`restcompat build --level off` replaces this canonical file")
