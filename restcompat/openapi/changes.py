"""What the comparisons of an operation's parts yield, and what they share."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from restcompat.core.finding import Finding
from restcompat.core.levels import Impact, rank
from restcompat.core.location import Direction, Location
from restcompat.json_schema.references import Placed
from restcompat.json_schema.uses import Wire
from restcompat.openapi.description import Part
from restcompat.openapi.grammar import WEBHOOK_KEYS

_PATH_HOLDERS = ("paths", "x-ms-paths", *WEBHOOK_KEYS)


class SchemaPair(NamedTuple):
    """Two schemas that are still to be compared. That is done for all at once, so that each edit is reported once."""

    old: Placed
    new: Placed
    where: Location
    wire: Wire
    omissible: bool = False
    ceiling: Impact = Impact.INCOMPATIBLE


Change = Finding | SchemaPair


def schema_or_any(schema: Part | None, holder: Part) -> Placed:
    return Placed({}, holder.steps) if schema is None else schema.placed


def capped(changes: Iterable[Change], ceiling: Impact) -> Iterator[Change]:
    for change in changes:
        if isinstance(change, SchemaPair):
            yield change._replace(ceiling=min(change.ceiling, ceiling, key=rank))
        else:
            yield capped_finding(change, ceiling)


def capped_finding(finding: Finding, ceiling: Impact) -> Finding:
    if rank(finding.impact) <= rank(ceiling):
        return finding
    excuse = " (allowed in a draft or alpha operation)" if ceiling is Impact.COMPATIBLE else ""
    return replace(finding, impact=ceiling, witness=None, message=finding.message + excuse)


def narrowing(where: Location) -> Impact:
    """The impact of allowing less than before."""
    return Impact.INCOMPATIBLE if where.direction == "request" else Impact.COMPATIBLE


def widening(where: Location) -> Impact:
    return Impact.INCOMPATIBLE if where.direction == "response" else Impact.COMPATIBLE


def opposite(direction: Direction | None) -> Direction:
    return "response" if direction == "request" else "request"


def within(where: Location, old: Part, new: Part) -> Location:
    """The place for changes inside a thing. A component is named as such, so that all its users share one finding."""
    name = _component_name(old) and _component_name(new)
    return Location(name or where.subject, new, "current", where.direction)


def _component_name(part: Part) -> str:
    steps = part.steps[1:] if part.steps[0] == "components" else part.steps
    return f"{steps[0]}/{steps[1]}" if len(steps) == 2 and steps[0] not in _PATH_HOLDERS else ""
