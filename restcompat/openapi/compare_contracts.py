"""Pairs the documents of two contracts, and compares each pair."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from restcompat.core.finding import Finding
from restcompat.core.levels import Impact
from restcompat.core.location import Location
from restcompat.openapi import rules
from restcompat.openapi.compare_operations import report_added, report_removed
from restcompat.openapi.comparison import compare
from restcompat.openapi.contract import Contract
from restcompat.openapi.description import Description
from restcompat.openapi.operations import all_operations_of

_Named = Mapping[str, Description]


def compare_contracts(old: Contract, new: Contract) -> Iterator[Finding]:
    before, after = old.descriptions, new.descriptions
    successors = _successors(before, after)
    for name, description in before.items():
        if name in successors:
            findings = _compare_kept(name, description, successors[name], after[successors[name]])
            yield from _labelled(findings, successors[name], len(after) > 1)
        else:
            yield from _labelled(_removed(name, description, after), name, len(before) > 1)
    for name in sorted(after.keys() - successors.values()):
        yield from _labelled(_added(name, after[name]), name, len(after) > 1)


def _successors(before: _Named, after: _Named) -> dict[str, str]:
    """By name; failing that by title; and one that is gone with one that is new."""
    found = {name: name for name in before if name in after}
    fresh = [name for name in after if name not in before]
    for name in [name for name in before if name not in after]:
        namesakes = [other for other in fresh if _title(after[other]) == _title(before[name])]
        if len(namesakes) == 1:
            found[name] = fresh.pop(fresh.index(namesakes[0]))
    gone = [name for name in before if name not in found]
    return found | {gone[0]: fresh[0]} if len(gone) == len(fresh) == 1 else found


def _title(description: Description) -> str:
    return description.root.child("info").text("title")


def _compare_kept(old_name: str, old: Description, new_name: str, new: Description) -> Iterator[Finding]:
    if old_name and new_name and old_name != new_name:
        where = Location("document", new.root)
        yield rules.LAYOUT_CHANGED.at(where, old=old_name, new=new_name, difference=f"{old_name} is now {new_name}")
    yield from compare(old, new)


def _added(name: str, description: Description) -> Iterator[Finding]:
    yield rules.DOCUMENT_ADDED.at(Location("document", description.root), new=name or description.label)
    for operation in all_operations_of(description):
        yield replace(report_added(operation, Location(operation.label)), used_by=(operation.label,))


def _removed(name: str, description: Description, remaining: _Named) -> Iterator[Finding]:
    yield rules.DOCUMENT_REMOVED.at(Location("document", description.root, "canonical"), old=name or description.label)
    # Until it is pruned, a renamed target's old snapshot lies beside the new one.
    namesakes = [other for other in remaining.values() if _title(other) == _title(description)]
    if not any(_is_kept_by(description, other) for other in namesakes):
        for operation in all_operations_of(description):
            yield replace(report_removed(operation, Location(operation.label)), used_by=(operation.label,))


def _is_kept_by(old: Description, new: Description) -> bool:
    return all(finding.impact is Impact.COMPATIBLE for finding in compare(old, new))


def _labelled(findings: Iterator[Finding], name: str, is_one_of_many: bool) -> Iterator[Finding]:
    return (replace(one, subject=f"{name}/{one.subject}") for one in findings) if is_one_of_many else findings
