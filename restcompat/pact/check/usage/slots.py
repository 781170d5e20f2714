"""The parameters, bodies and headers that an interaction fills."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from restcompat.core.location import Direction, Location
from restcompat.openapi.changes import within
from restcompat.openapi.description import Part
from restcompat.openapi.media_types import media_type_of
from restcompat.openapi.model import Content
from restcompat.pact.check.call import Argument, Call, Payload
from restcompat.pact.check.negotiation import content_for
from restcompat.pact.check.schemas.shape import Shape


class Filling(NamedTuple):
    schema: Part | None
    shape: Shape
    value: Any


class Slot(NamedTuple):
    direction: Direction
    key: Hashable
    """The same in both versions of the document."""
    subjects: frozenset[str]
    """All that a finding about it may have: a thing that is shared goes by its path item or its component."""
    filling: Filling | None = None
    is_opaque: bool = False
    """It holds a body that cannot be read."""


def slots_of(call: Call) -> Iterator[Slot]:
    operation = call.operation
    holders = {operation.label, f"paths/{operation.path.lstrip('/')}"}
    for position, argument in enumerate(call.path_arguments):
        yield _argument_slot("request", argument, holders)._replace(key=position)
    for argument in (*call.query_arguments(), *call.header_arguments()):
        if argument.given:
            yield _argument_slot("request", argument, holders)
    if operation.body and (payload := call.request_payload()):
        yield _body_slot("request", payload, _or_component({f"{operation.label}/body"}, operation.body.part))
    if call.response is None:
        return
    holders = _or_component({f"{operation.label}/responses/{call.response.status}"}, call.response.part)
    yield Slot("response", "status", frozenset(holders))
    for argument in call.response_header_arguments():
        yield _argument_slot("response", argument, holders)
    if payload := call.response_payload():
        yield _body_slot("response", payload, holders)
    else:
        expected = call.interaction.response.headers.get("content-type")
        content = content_for(expected.value if expected else call.header("accept"), call.response.contents)
        yield Slot("response", "media type", _by_media_type(holders, content))


def _argument_slot(direction: Direction, argument: Argument, holders: set[str]) -> Slot:
    parameter = argument.parameter
    location, name = parameter.key
    subjects = {f"{holder}/{location}/{spelling}" for holder in holders for spelling in (name, *argument.given)}
    filling = Filling(parameter.schema, argument.shape, argument.value)
    return Slot(direction, parameter.key, frozenset(_or_component(subjects, parameter.part)), filling)


def _body_slot(direction: Direction, payload: Payload, holders: set[str]) -> Slot:
    subjects = _by_media_type(holders, payload.content) | holders
    if payload.content is None or not payload.is_readable:
        return Slot(direction, "body", subjects, is_opaque=not payload.is_readable)
    return Slot(direction, "body", subjects, Filling(payload.content.schema, payload.shape, payload.value))


def _by_media_type(holders: set[str], content: Content | None) -> frozenset[str]:
    return frozenset(f"{holder}/{media_type_of(content.media_type)}" for holder in holders) if content else frozenset()


def _or_component(subjects: set[str], part: Part) -> set[str]:
    return subjects | {within(Location(), part, part).subject} - {""}
