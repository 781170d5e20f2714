"""Compares the responses of two operations."""

from collections.abc import Iterator, Mapping

from restcompat.core.levels import Impact
from restcompat.core.location import Location
from restcompat.openapi import rules
from restcompat.openapi.changes import Change, capped, within
from restcompat.openapi.compare_bodies import compare_contents
from restcompat.openapi.compare_parameters import compare_headers
from restcompat.openapi.leftovers import compare_leftovers
from restcompat.openapi.model import Operation, Response

_BODILESS = ("204", "304")
_RESPONSE_KEYS = frozenset({"headers", "content", "schema"})

_Responses = Mapping[str, Response]


def compare_responses(old: Operation, new: Operation, where: Location) -> Iterator[Change]:
    before, after = ({response.status: response for response in side.responses} for side in (old, new))
    for status, response in before.items():
        place = where / status
        if status in after:
            place = within(place, response.part, after[status].part)
            yield from _compare_payloads(response, after[status], place)
            yield from compare_leftovers(response.part, after[status].part, _RESPONSE_KEYS, place)
        else:
            impact = _removal_impact(status, before, after, where)
            yield rules.STATUS_REMOVED.at(place.found_at(response.listed, "canonical"), old=status, impact=impact)
            if stand_in := _stand_in(status, after):
                yield from _compare_with_stand_in(response, stand_in, before, place)
    for status, response in after.items():
        if status not in before:
            place = where / status
            yield rules.STATUS_ADDED.at(place.found_at(response.listed), new=status)
            if stand_in := _stand_in(status, before):
                yield from _compare_with_stand_in(stand_in, response, before, place)


def _compare_payloads(old: Response, new: Response, where: Location) -> Iterator[Change]:
    if old.headers or new.headers:
        yield from compare_headers(old.headers, new.headers, where)
    # Generators disagree on whether to list a media type where HTTP allows no body.
    if new.status in _BODILESS and not (old.contents and new.contents):
        return
    # Whoever answers a webhook without a body is now asked for one.
    imposed = where.direction == "request" and not old.contents
    yield from compare_contents(old.contents, new.contents, where, imposed)


def _compare_with_stand_in(old: Response, new: Response, before: _Responses, where: Location) -> Iterator[Change]:
    changes = _compare_payloads(old, new, within(where, old.part, new.part))
    # `default` is often no more than a guess at the errors, unless it is all that was promised.
    is_guess = "default" in (old.status, new.status) and len(before) > 1
    return capped(changes, Impact.RISKY) if is_guess else changes


def _stand_in(status: str, responses: _Responses) -> Response | None:
    """The response that describes this status where it isn't listed itself."""
    if ranged := responses.get(f"{status[:1]}XX"):
        return ranged
    listed_success = any(_is_success(other, responses) for other in responses)
    # Beside a listed success `default` stands for the errors, and alone it stands for the success.
    return responses.get("default") if status.startswith("2") != listed_success else None


def _removal_impact(status: str, before: _Responses, after: _Responses, where: Location) -> Impact:
    is_sent = where.direction == "request"
    if f"{status[:1]}XX" in after:
        return Impact.COMPATIBLE
    if status.endswith("XX") and not is_sent and any(other[:1] == status[0] for other in after):
        return Impact.COMPATIBLE
    if _is_success(status, before):
        return Impact.INCOMPATIBLE
    return Impact.RISKY if is_sent and "default" not in after else Impact.COMPATIBLE


def _is_success(status: str, responses: _Responses) -> bool:
    """An operation without a 2xx status succeeds by redirecting, or by switching protocols."""
    if status.startswith(("1", "3")):
        return not any(other.startswith("2") for other in responses)
    return status.startswith("2")
