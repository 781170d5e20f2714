"""The work of `restcompat pact check`: choose the pacts, check them, publish the verdicts."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from restcompat.core.deep_stack import with_deep_stack
from restcompat.core.errors import RestcompatError, unknown
from restcompat.core.report import Report
from restcompat.core.values import counted
from restcompat.files.disk import folder_in_repository, on_disk
from restcompat.files.tree import File
from restcompat.pact.check.checker import Checker
from restcompat.pact.check.report import target_of
from restcompat.pact.check.result import PactOutcome
from restcompat.pact.check.result_document import result_document
from restcompat.pact.contract.reader import read_pacts
from restcompat.pact.exchange.protocol import Build, Exchange, SelectedPact, Verification

_VERIFIER = "restcompat pact check"


class Publication(NamedTuple):
    exchange: Exchange
    build: Build


class Run(NamedTuple):
    outcomes: list[PactOutcome]
    report: Report


def pacts_in(files: Sequence[File], provider: str | None) -> list[SelectedPact]:
    pacts = with_deep_stack(lambda: read_pacts(files))
    chosen = [SelectedPact(pact) for pact in pacts if provider in (None, pact.provider)]
    if not chosen:
        raise RestcompatError(unknown("provider", str(provider), sorted({pact.provider for pact in pacts})))
    return chosen


def run_check(
    selected: Sequence[SelectedPact], spec: File, *, fail_on_risky: bool, publication: Publication | None
) -> Run:
    providers = sorted({chosen.pact.provider for chosen in selected})
    notes = []
    if len(providers) > 1:
        mixed = f"these pacts are with several providers ({', '.join(providers)}); choose one with --provider"
        if publication:
            raise RestcompatError(mixed)
        notes.append(f"warning: {mixed}")

    def check() -> list[PactOutcome]:
        checker = Checker(spec)
        return [checker.check(chosen.pact) for chosen in selected]

    outcomes = with_deep_stack(check)
    verdicts = [_verdict(*pair, fail_on_risky) for pair in zip(selected, outcomes, strict=True)]
    # A pass that leaves messages out must not tell can-i-deploy that the whole pact is verified.
    published = [
        verdict
        for verdict, outcome in zip(verdicts, outcomes, strict=True)
        if publication and not (verdict.success and outcome.unchecked)
    ]
    if publication and published:
        publication.exchange.publish_results(published, publication.build)
        notes.append(f"Published {counted(len(published), 'result')} for {providers[0]} {publication.build.number}.")
    if publication and len(published) < len(verdicts):
        held_back = counted(len(verdicts) - len(published), "pact")
        notes.append(f"warning: no result was published for {held_back} with unchecked interactions; use `pact verify`")
    targets = tuple(
        target_of(
            outcome,
            pending=verdict.selected.pending,
            notes=verdict.selected.notes(success=verdict.success, published=verdict in published),
        )
        for verdict, outcome in zip(verdicts, outcomes, strict=True)
    )
    checked = counted(sum(len(target.cases) for target in targets), "interaction")
    summary = f"Checked {checked} in {counted(len(targets), 'pact')}. What a pact leaves out is not checked."
    report = Report(
        targets=targets,
        fail_on_risky=fail_on_risky,
        compares_versions=False,
        notes=(*outcomes[0].spec.notes, *notes, summary),
        folder_in_repository=folder_in_repository(on_disk(".")),
    )
    return Run(outcomes, report)


def json_report(outcomes: Sequence[PactOutcome], report: Report) -> str:
    document = result_document(outcomes, success=report.passed, error=report.error)
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def _verdict(selected: SelectedPact, outcome: PactOutcome, fail_on_risky: bool) -> Verification:
    failing = outcome.results if fail_on_risky else outcome.errors
    failures = tuple(f"{result.interaction.description}: {result.message} ({result.location})" for result in failing)
    return Verification(selected, not failures, _VERIFIER, failures)
