"""Says whom each incompatible finding of an OpenAPI target breaks. A pact is only a sample, so no impact changes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from restcompat.core.finding import Consumer, Finding
from restcompat.core.levels import Impact
from restcompat.core.progress import tracked
from restcompat.files.tree import File
from restcompat.json_schema.schema import Version
from restcompat.json_schema.uses import SchemaDocument
from restcompat.openapi.contract import Contract
from restcompat.openapi.description import Description
from restcompat.openapi.pairing import pair_operations
from restcompat.pact.check.checker import Checker
from restcompat.pact.check.samples import Sample, read_samples
from restcompat.pact.check.usage.breakage import breaks
from restcompat.pact.check.usage.footprint import Footprint, Side


def name_consumers(
    findings: Sequence[Finding], old: Contract, new: Contract, pact_files: Iterable[File]
) -> list[Finding]:
    """It recurses, so call it inside `with_deep_stack`."""
    samples = read_samples(pact_files)
    [current] = new.descriptions.values()
    incompatible = {index: found for index, found in enumerate(findings) if found.impact is Impact.INCOMPATIBLE}
    broken: dict[int, list[Sample]] = {index: [] for index in incompatible}
    for name, previous in old.descriptions.items():
        # Until a renamed target's snapshot is pruned there are two, and subjects start with the name of theirs.
        prefix = f"{name}/" if len(old.descriptions) > 1 else ""
        own = {index: replace(it, subject=it.subject.removeprefix(prefix)) for index, it in incompatible.items()}
        for index, sample in _breakages(own, previous, current, samples):
            broken[index].append(sample)
    return [
        replace(finding, consumers=_by_consumer(broken[index])) if index in broken else finding
        for index, finding in enumerate(findings)
    ]


def _breakages(
    findings: dict[int, Finding], old: Description, new: Description, samples: list[Sample]
) -> Iterator[tuple[int, Sample]]:
    before, after = Checker(old), Checker(new)
    old_schemas = Version(SchemaDocument(old.value), is_old=True)
    new_schemas = Version(SchemaDocument(new.value), is_old=False)
    successors = {earlier.label: later for earlier, later in pair_operations(before.operations, after.operations).kept}
    reaching = defaultdict(list)
    for index, finding in findings.items():
        for label in finding.used_by or [None]:
            reaching[label].append(index)
    for sample in tracked("naming consumers", samples):
        if (call := before.call_of(sample.interaction)) is None:
            continue
        successor = successors.get(call.operation.label)
        if candidates := reaching[(successor or call.operation).label] + reaching[None]:
            later = Side(after.call_like(call, successor), new_schemas) if successor else None
            footprint = Footprint(Side(call, old_schemas), later)
            yield from ((index, sample) for index in candidates if breaks(findings[index], footprint))


def _by_consumer(samples: list[Sample]) -> tuple[Consumer, ...]:
    cases: dict[str, dict[str, None]] = defaultdict(dict)
    for sample in samples:
        cases[sample.consumer][sample.case] = None
    return tuple(Consumer(name, tuple(cases[name])) for name in sorted(cases))
