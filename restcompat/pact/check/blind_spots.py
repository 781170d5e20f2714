"""What the pacts of an OpenAPI target show that none of its findings says."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from restcompat.core.errors import RestcompatError
from restcompat.core.finding import Finding
from restcompat.core.values import counted, quoted
from restcompat.files.tree import File
from restcompat.openapi.contract import Contract
from restcompat.pact.check.checker import Checker
from restcompat.pact.check.samples import Sample, read_samples

_MOST_MISFITS = 10


def blind_spots(findings: Sequence[Finding], old: Contract, new: Contract, pact_files: Iterable[File]) -> list[str]:
    """Notes for the report, given the findings with their consumers. It recurses: call it inside `with_deep_stack`."""
    named = {(user.name, case) for found in findings for user in found.consumers or () for case in user.interactions}
    samples = [sample for sample in read_samples(pact_files) if (sample.consumer, sample.case) not in named]
    [current] = new.descriptions.values()
    try:
        after = Checker(current)
        return [note for previous in old.descriptions.values() for note in _notes(samples, Checker(previous), after)]
    except RestcompatError as error:
        # A malformed schema is no reason to withhold the findings.
        return [f"the pacts could not be checked against the document: {error}"]


def _notes(samples: list[Sample], before: Checker, after: Checker) -> Iterator[str]:
    misfits = [note for sample in samples if (note := _new_misfit(sample, before, after))]
    yield from misfits[:_MOST_MISFITS]
    if len(misfits) > _MOST_MISFITS:
        yield f"and {len(misfits) - _MOST_MISFITS:,} more, which `restcompat pact check` lists"
    strays = Counter(
        sample.consumer
        for sample in samples
        if not before.call_of(sample.interaction) and not after.call_of(sample.interaction)
    )
    for consumer, count in strays.items():
        yield f"no operation fits {counted(count, 'interaction')} of {consumer}; `restcompat pact check` says why"


def _new_misfit(sample: Sample, before: Checker, after: Checker) -> str | None:
    """A compatible change, such as an error status that is no longer declared, can still take from a pact."""
    errors = [result for result in after.results_of(sample.interaction) if result.is_error]
    if not errors or any(result.is_error for result in before.results_of(sample.interaction)):
        return None
    return f"the pact of {sample.consumer} no longer fits, in {quoted(sample.case)}: {errors[0].message}"
