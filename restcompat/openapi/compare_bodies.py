"""Compares request bodies."""

from collections.abc import Iterator

from restcompat.core.location import Location
from restcompat.openapi import rules
from restcompat.openapi.changes import Change, narrowing, widening, within
from restcompat.openapi.compare_contents import compare_contents
from restcompat.openapi.leftovers import compare_leftovers
from restcompat.openapi.model import RequestBody

_BODY_KEYS = frozenset({"required", "content", "name", "in", "schema"})


def compare_bodies(old: RequestBody | None, new: RequestBody | None, where: Location) -> Iterator[Change]:
    if old and new:
        yield from _compare_kept(old, new, within(where, old.part, new.part))
    elif old:
        yield rules.BODY_REMOVED.at(where.found_at(old.part, "canonical"))
    elif new:
        demanded = new.required and where.direction == "request"
        yield (rules.REQUIRED_BODY_ADDED if demanded else rules.BODY_ADDED).at(where.found_at(new.part))


def _compare_kept(old: RequestBody, new: RequestBody, where: Location) -> Iterator[Change]:
    # A Swagger form is required if a field is, and the schemas report that.
    if old.required != new.required and not old.fields:
        place = where.found_at(new.part.child("required"))
        if new.required:
            yield rules.BODY_BECAME_REQUIRED.at(place, impact=narrowing(where))
        else:
            yield rules.BODY_BECAME_OPTIONAL.at(place, impact=widening(where))
    # Whoever receives a webhook has no say in its media type.
    imposed = where.direction == "response" and bool(old.contents)
    yield from compare_contents(old.contents, new.contents, where, imposed, old.fields, new.fields)
    if not old.fields and not new.fields:
        yield from compare_leftovers(old.part, new.part, _BODY_KEYS, where)
