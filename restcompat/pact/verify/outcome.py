"""Publishes what a replay found, and reports it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from restcompat.core.errors import RestcompatError
from restcompat.core.levels import Impact
from restcompat.core.report import Report, TargetResult
from restcompat.core.values import counted
from restcompat.files.disk import folder_in_repository, on_disk
from restcompat.pact.exchange.protocol import Build, Exchange, SelectedPact, Verification
from restcompat.pact.verify.replay import Tried

_Replayed = Sequence[tuple[SelectedPact, Sequence[Tried]]]


def publish(replayed: _Replayed, exchange: Exchange, build: Build) -> str:
    verifications = [_verification(selected, tried) for selected, tried in replayed]
    try:
        exchange.publish_results(verifications, build)
    except RestcompatError as error:
        passed = f"{sum(each.success for each in verifications):,} of {counted(len(verifications), 'pact')} passed"
        raise RestcompatError(f"{passed}, but the results could not be published: {error}") from None
    return f"Published {counted(len(verifications), 'result')} for version {build.number} to {exchange}."


def report(replayed: _Replayed, notes: Sequence[str], *, published: bool, fail_on_risky: bool) -> Report:
    seen: Counter[str] = Counter()
    targets = []
    for selected, tried in replayed:
        pair = f"{selected.pact.consumer} -> {selected.pact.provider}"
        seen[pair] += 1
        name = pair if seen[pair] == 1 else f"{pair} ({seen[pair]})"
        targets.append(_target(name, selected, tried, published=published))
    interactions = counted(sum(len(tried) for _, tried in replayed), "interaction")
    return Report(
        targets=tuple(targets),
        compares_versions=False,
        fail_on_risky=fail_on_risky,
        notes=(*notes, f"Replayed {interactions} of {counted(len(replayed), 'pact')}."),
        folder_in_repository=folder_in_repository(on_disk(".")),
    )


def _verification(selected: SelectedPact, tried: Sequence[Tried]) -> Verification:
    failures = tuple(
        f"{each.case}: {finding.message} (at {finding.subject})"
        for each in tried
        for finding in each.findings
        if finding.impact is Impact.INCOMPATIBLE
    )
    return Verification(selected, not failures, "restcompat pact verify", failures)


def _target(name: str, selected: SelectedPact, tried: Sequence[Tried], *, published: bool) -> TargetResult:
    def excuse(each: Tried) -> str | None:
        if selected.pending:
            return "the pact is pending"
        return "the interaction is pending" if each.interaction.pending else None

    return TargetResult(
        name=name,
        language="pact",
        title=f"Verification of {name}",
        findings=tuple(
            replace(finding, target=name, reason=excuse(each)) for each in tried for finding in each.findings
        ),
        notes=tuple(selected.notes(success=_verification(selected, tried).success, published=published)),
        cases=tuple(each.case for each in tried),
    )
