"""`check`: every chosen target against its canonical files, here or at the merge base."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from restcompat.core.deep_stack import with_deep_stack
from restcompat.core.errors import RestcompatError
from restcompat.core.levels import Level
from restcompat.core.progress import tracked
from restcompat.core.report import Report
from restcompat.files.disk import folder_in_repository
from restcompat.workflow.accepted import Acceptance, read_acceptances
from restcompat.workflow.advice import after_check, stale_notes
from restcompat.workflow.comparing import Outcome, run_step
from restcompat.workflow.config import Project
from restcompat.workflow.generate import write_generated
from restcompat.workflow.levels import strictest_of
from restcompat.workflow.plan import Request, Step, plan_steps, plan_steps_against
from restcompat.workflow.project import open_project


class Run(NamedTuple):
    project: Project
    outcomes: Sequence[Outcome]
    report: Report
    unused: Sequence[Acceptance]
    """Entries that excused nothing, among those that this run could judge."""


def check(request: Request) -> Report:
    run = run_check(request)
    return replace(
        run.report,
        notes=(*run.report.notes, *leave_generated_files(run)),
        next_step=after_check(run.report, request),
    )


def run_check(request: Request, *, publishing: bool = False) -> Run:
    """Reads, and writes nothing."""
    return with_deep_stack(lambda: _run(request, publishing))


def leave_generated_files(run: Run) -> Iterator[str]:
    """They are a by-product, so a failure to write them, as in a read-only checkout, is only a note."""
    for step, _, rendered in run.outcomes:
        if step.current and step.generated and rendered is not None:
            try:
                write_generated(step.current, step.generated, rendered, run.project)
            except RestcompatError as error:
                yield f"the generated files were not saved: {error}"


def _run(request: Request, publishing: bool) -> Run:
    project = open_project(request.project)
    steps, spent_ids, notes = _plan(request, project)
    comparing = any(step.level.level is not Level.OFF for step in steps)
    acceptances = read_acceptances(project.root) if comparing else []
    reasons = {entry.fingerprint: entry.reason for entry in acceptances if entry.id not in spent_ids}
    outcomes = [run_step(step, project, reasons, publishing=publishing) for step in tracked("checking target", steps)]

    unused = _unused(acceptances, spent_ids, outcomes, project, whole_project=not request.targets)
    strictest = strictest_of(step.level for step in steps)
    report = Report(
        targets=tuple(outcome.result for outcome in outcomes),
        level=strictest.level,
        level_source=strictest.source,
        fail_on_risky=request.fail_on_risky,
        notes=(*notes, *_gradle_warnings(steps), *stale_notes(unused, spent_ids, request)),
        folder_in_repository=folder_in_repository(project.root),
    )
    return Run(project, outcomes, report, unused)


def _plan(request: Request, project: Project) -> tuple[list[Step], frozenset[str], Sequence[str]]:
    """The steps, the acceptances that no longer count, and notes."""
    if request.against is None:
        return plan_steps(request, project), frozenset(), ()

    from restcompat.workflow.baseline import open_baseline

    baseline = open_baseline(project, request.against)
    return plan_steps_against(request, project, baseline), baseline.spent_ids, baseline.notes


def _unused(
    acceptances: Sequence[Acceptance],
    spent_ids: frozenset[str],
    outcomes: Sequence[Outcome],
    project: Project,
    *,
    whole_project: bool,
) -> list[Acceptance]:
    results = [outcome.result for outcome in outcomes]
    compared = {result.name for result in results if not result.error and result.level is not Level.OFF}
    matched = {finding.fingerprint for result in results for finding in result.findings if finding.accepted}
    saw_everything = whole_project and compared >= project.targets.keys()
    return [
        entry
        for entry in acceptances
        if (saw_everything or entry.target in compared) and (entry.fingerprint not in matched or entry.id in spent_ids)
    ]


def _gradle_warnings(steps: Sequence[Step]) -> list[str]:
    lenient = {step.level for step in steps if step.level.level in (Level.IGNORE, Level.OFF)}
    return [
        f"warning: {source} sets the level to {level}, so no break fails the check; "
        "remove that line, and record intended breaks with `restcompat accept`"
        for level, source, _ in sorted(lenient)
        if source.endswith("gradle.properties")
    ]
