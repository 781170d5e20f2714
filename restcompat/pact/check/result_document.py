"""The outcome as JSON, in the shape that PactFlow gives it."""

import json
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from restcompat.core.errors import RestcompatError
from restcompat.core.report import Report
from restcompat.core.values import counted
from restcompat.core.version import __version__
from restcompat.pact.check.result import PactOutcome, Result, location_of

_MOST_INDENTED = 200


def json_report(outcomes: Sequence[PactOutcome], report: Report) -> str:
    document = result_document(outcomes, success=report.passed, error=report.error)
    # Nobody reads a long one by eye, and Python indents several times slower than it writes.
    return json.dumps(document, indent=2 if len(report.findings) <= _MOST_INDENTED else None, ensure_ascii=False) + "\n"


def result_document(
    outcomes: Sequence[PactOutcome], *, success: bool | None = None, error: RestcompatError | None = None
) -> dict[str, Any]:
    """`success` replaces the usual verdict, which is that there is no error. `error` kept the check from finishing."""
    errors = [_entry(result, outcome) for outcome in outcomes for result in outcome.errors]
    warnings = [_entry(result, outcome) for outcome in outcomes for result in outcome.warnings]
    success = not errors if success is None else success
    results: dict[str, Any] = {"errors": errors, "warnings": warnings}
    if not success:
        tally = f"{counted(len(errors), 'error')} and {counted(len(warnings), 'warning')}"
        results["failureReason"] = str(error) if error else f"The pacts do not fit the OpenAPI document: {tally}"
    if unchecked := Counter(interaction.kind for outcome in outcomes for interaction in outcome.unchecked):
        results["uncheckedInteractions"] = dict(unchecked)
    return {
        "summary": {"success": success},
        "crossContractVerificationResults": {
            "success": success,
            "verificationDate": datetime.now(UTC).isoformat(timespec="seconds"),
            "verifier": "restcompat",
            "verifierVersion": __version__,
            "results": results,
        },
    }


def _entry(result: Result, outcome: PactOutcome) -> dict[str, Any]:
    interaction, operation, found = result
    return {
        "code": result.code,
        "message": result.message,
        "type": "error" if result.is_error else "warning",
        "source": "spec-mock-validation",
        "mockDetails": {
            "interactionDescription": interaction.description,
            "interactionState": ", ".join(state.name for state in interaction.states) or "[none]",
            "location": result.location,
            "mockFile": str(outcome.pact.document.file),
            "value": found.value,
        },
        "specDetails": {
            "location": location_of(found.spec_steps),
            "pathMethod": operation.method.lower() if operation else None,
            "pathName": operation.path if operation else None,
            "specFile": outcome.spec.label,
            "value": outcome.demand_of(result),
        },
    }
