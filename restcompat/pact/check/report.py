"""One pact's outcome as a target of the usual report."""

from collections import Counter
from collections.abc import Iterator, Sequence

from restcompat.core.finding import Finding
from restcompat.core.location import Source
from restcompat.core.report import TargetResult
from restcompat.core.values import counted, quoted
from restcompat.files.document import Steps
from restcompat.pact.check.result import PactOutcome, Result
from restcompat.pact.contract.cases import case_names

_UNCHECKED_NOUNS = {"message": "message", "plugin": "plugin interaction", "unknown": "unknown interaction"}


def target_of(outcome: PactOutcome, *, pending: bool = False, notes: Sequence[str] = ()) -> TargetResult:
    pact, checked = outcome.pact, outcome.pact.http_interactions
    cases = {interaction.position: case for interaction, case in zip(checked, case_names(checked), strict=True)}
    name = f"{pact.consumer} ({pact.document.file})"
    reason = "the pact is pending" if pending else None
    findings = (_finding(result, outcome, name, cases, reason) for result in outcome.results)
    return TargetResult(
        name=name,
        language="pact",
        title=f"{name} against {outcome.spec.label}",
        findings=tuple(findings),
        notes=(*notes, *coverage_notes(outcome)),
        cases=tuple(cases.values()),
    )


def coverage_notes(outcome: PactOutcome) -> Iterator[str]:
    """Says aloud what a pass does not cover."""
    kinds = Counter(interaction.kind for interaction in outcome.unchecked)
    if kinds:
        listing = ", ".join(counted(count, _UNCHECKED_NOUNS[kind]) for kind, count in kinds.items())
        total = counted(len(outcome.pact.interactions), "interaction")
        yield f"{kinds.total():,} of {total} not checked, as OpenAPI describes only HTTP: {listing}"
    elif not outcome.pact.interactions:
        yield "the pact has no interactions, so nothing was checked"


def _finding(result: Result, outcome: PactOutcome, target: str, cases: dict[int, str], reason: str | None) -> Finding:
    interaction, operation, found = result
    document = outcome.pact.document
    # The lines of a pact from the store or a broker are nowhere that a user could look.
    line = document.line_of(_steps_as_written(result)) if document.file.disk_path else None
    return Finding(
        rule=result.code,
        impact=found.rule.impact,
        subject=result.location if found.value is None else f"{result.location} = {quoted(found.value, 60)}",
        message=result.message,
        target=target,
        direction="request" if found.steps[0] == "request" else "response",
        old=outcome.demand_of(result) if found.is_by_schema else None,
        new=found.value if found.is_by_schema else None,
        used_by=(operation.label if operation else f"{interaction.request.method} {interaction.request.path}",),
        source=Source("current", str(document.file), line),
        reason=reason,
        case=cases[interaction.position],
        declaration=found.rule,
    )


def _steps_as_written(result: Result) -> Steps:
    """A location has header names in lower case, and leaves out the envelope of a version 4 body."""
    side_name, part, *rest = result.mismatch.steps
    side = result.interaction.request if side_name == "request" else result.interaction.response
    if part == "headers" and rest and (header := side.headers.get(str(rest[0]).lower())):
        rest = [header.name]
    elif part == "body" and side.body and side.body.content is not side.node.value["body"]:
        rest = ["content", *rest]
    return (*side.node.steps, part, *rest)
