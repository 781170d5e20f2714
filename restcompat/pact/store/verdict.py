"""Judges one pair: by the provider's own tests, the pact against the OpenAPI document, and a verification result."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from restcompat.core.values import counted
from restcompat.files.tree import File
from restcompat.pact.contract.reader import read_pact
from restcompat.pact.exchange.protocol import SelfVerification
from restcompat.pact.store.evidence import Evidence, PublishedResult

if TYPE_CHECKING:
    from restcompat.pact.check.checker import Checker
    from restcompat.pact.check.result import PactOutcome


class Ground(NamedTuple):
    """One thing that a verdict rests on."""

    name: str
    success: bool | None
    """None where it found no fault, but cannot vouch for the pair alone."""
    lines: list[str]
    json: dict[str, Any]


class Verdict(NamedTuple):
    success: bool | None
    grounds: list[Ground]


class Judge:
    """Reads each OpenAPI document once. It recurses, so use it inside `with_deep_stack`."""

    def __init__(self) -> None:
        self._checkers: dict[File, Checker] = {}

    def verdict(self, evidence: Evidence) -> Verdict:
        """Any failure is a no. Without one, a yes needs something that covered the whole pact."""
        grounds = list(self._grounds(evidence))
        outcomes = {ground.success for ground in grounds}
        return Verdict(False if False in outcomes else True if True in outcomes else None, grounds)

    def _grounds(self, evidence: Evidence) -> Iterator[Ground]:
        if evidence.spec and evidence.pact:
            yield self._cross_check(evidence.spec.file, evidence.pact)
            yield _own_tests(evidence.spec.tests)
        if evidence.result:
            yield _verification(evidence.result)

    def _cross_check(self, spec: File, pact: File) -> Ground:
        from restcompat.pact.check.checker import Checker
        from restcompat.pact.check.result_document import result_document

        if spec not in self._checkers:
            self._checkers[spec] = Checker(spec)
        outcome = self._checkers[spec].check(read_pact(pact))
        key = "crossContractVerificationResults"
        success = None if outcome.success and outcome.unchecked else outcome.success
        return Ground("the OpenAPI document", success, _lines(outcome), {key: result_document([outcome])[key]})


def _lines(outcome: "PactOutcome") -> list[str]:
    """The errors; or what a pass leaves open, such as a response body of which the document says nothing."""
    if outcome.errors:
        return [error.summary for error in outcome.errors]
    if outcome.unchecked:
        return [f"a document says nothing of {counted(len(outcome.unchecked), 'message or plugin interaction')}"]
    return [f"warning: {warning.summary}" for warning in outcome.warnings]


def _own_tests(tests: SelfVerification) -> Ground:
    lines = [] if tests.success else ["the provider's own tests against its OpenAPI document failed"]
    success = None if tests.success else False
    return Ground("the provider's own tests", success, lines, {"providerContractVerificationResults": tests.as_json()})


def _verification(result: PublishedResult) -> Ground:
    results = {"success": result.success, "verifier": result.verifier, "failures": result.failures}
    json = {"verifiedAt": result.verified_at, "pactVerificationResults": results}
    return Ground(f"`{result.verifier}`", result.success, result.failures, json)
