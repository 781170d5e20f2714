"""The work of `restcompat pact check`: check the pacts, and publish the verdicts."""

from collections.abc import Sequence
from typing import NamedTuple

from restcompat.core.deep_stack import with_deep_stack
from restcompat.core.report import Report
from restcompat.core.values import counted
from restcompat.files.disk import folder_in_repository, on_disk
from restcompat.files.tree import File
from restcompat.pact.check.checker import Checker
from restcompat.pact.check.report import target_of
from restcompat.pact.check.result import PactOutcome
from restcompat.pact.exchange.protocol import Build, Exchange, SelectedPact, Verification
from restcompat.pact.exchange.sources import provider_warnings

_VERIFIER = "restcompat pact check"


class Publication(NamedTuple):
    exchange: Exchange
    build: Build


class Run(NamedTuple):
    outcomes: list[PactOutcome]
    report: Report


def run_check(
    selected: Sequence[SelectedPact], spec: File, *, fail_on_risky: bool, publication: Publication | None
) -> Run:
    notes = provider_warnings(selected, publishing=publication is not None)
    outcomes = with_deep_stack(lambda: _outcomes(selected, spec))
    targets, publishable = [], []
    for chosen, outcome in zip(selected, outcomes, strict=True):
        verdict = _verdict(chosen, outcome, fail_on_risky)
        # A pass that leaves messages out must not tell can-i-deploy that the whole pact is verified.
        is_complete = not verdict.success or not outcome.unchecked
        publishable += [verdict] if is_complete else []
        notices = chosen.notes(success=verdict.success, published=is_complete and publication is not None)
        targets.append(target_of(outcome, pending=chosen.pending, notes=notices))
    if publication:
        notes += _publish(publishable, len(selected), publication)
    checked = counted(sum(len(target.cases) for target in targets), "interaction")
    notes.append(f"Checked {checked} in {counted(len(targets), 'pact')}. What a pact leaves out is not checked.")
    report = Report(
        targets=tuple(targets),
        fail_on_risky=fail_on_risky,
        compares_versions=False,
        notes=tuple(notes),
        folder_in_repository=folder_in_repository(on_disk(".")),
    )
    return Run(outcomes, report)


def _outcomes(selected: Sequence[SelectedPact], spec: File) -> list[PactOutcome]:
    checker = Checker(spec)
    return [checker.check(chosen.pact) for chosen in selected]


def _publish(verdicts: Sequence[Verification], pact_count: int, publication: Publication) -> list[str]:
    notes = []
    if verdicts:
        publication.exchange.publish_results(verdicts, publication.build)
        notes.append(f"Published {counted(len(verdicts), 'result')} for version {publication.build.number}.")
    if held_back := pact_count - len(verdicts):
        pacts = counted(held_back, "pact")
        notes.append(f"warning: no result was published for {pacts} with unchecked interactions; use `pact verify`")
    return notes


def _verdict(selected: SelectedPact, outcome: PactOutcome, fail_on_risky: bool) -> Verification:
    failing = outcome.results if fail_on_risky else outcome.errors
    failures = tuple(result.summary for result in failing)
    return Verification(selected, not failures, _VERIFIER, failures)
