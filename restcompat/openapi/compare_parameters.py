"""Compares the parameters of two operations, or the headers of two responses."""

import re
from collections.abc import Iterator, Sequence

from restcompat.core.levels import Impact
from restcompat.core.location import Location
from restcompat.json_schema.lifecycle import compare_deprecation, judge_removal
from restcompat.json_schema.references import Placed
from restcompat.openapi import rules, swagger
from restcompat.openapi.changes import Change, SchemaPair, capped, narrowing, schema_or_any, widening, within
from restcompat.openapi.description import Part
from restcompat.openapi.grammar import OPERATION_KEYS
from restcompat.openapi.leftovers import compare_leftovers
from restcompat.openapi.media_types import media_type_of
from restcompat.openapi.model import Operation, Parameter
from restcompat.openapi.serialization import Serialization, compare_serialization
from restcompat.openapi.shapes import properties_of

_UNDERSTOOD = frozenset(
    {"name", "in", "required", "schema", "content", "style", "explode", "allowEmptyValue", "allowReserved"}
    | {"deprecated", "x-sunset"}
)
_UNDERSTOOD_INLINE = _UNDERSTOOD | swagger.SCHEMA_KEYWORDS | {"collectionFormat"}

_Key = tuple[str, str | int]
_ByKey = dict[_Key, Parameter]

_NEGOTIATING: tuple[_Key, ...] = (("header", "accept"), ("header", "content-type"))


def compare_parameters(old: Operation, new: Operation, where: Location) -> Iterator[Change]:
    is_aligned = old.path == new.path and len(old.parameters) == len(new.parameters)
    if is_aligned and all(map(_is_untouched, old.parameters, new.parameters)):
        return
    before, after = _by_key(old), _by_key(new)
    if before.keys() != after.keys():
        before, after = _spread_objects(before, after)
    # OpenAPI says to ignore these, since the media types say it already. Some servers don't.
    doubtful = [{key: side.pop(key) for key in _NEGOTIATING if key in side} for side in (before, after)]
    yield from _compare(before, after, where, new.path_subject)
    if any(doubtful):
        yield from capped(_compare(doubtful[0], doubtful[1], where, new.path_subject), Impact.RISKY)


def compare_headers(old: Sequence[Parameter], new: Sequence[Parameter], where: Location) -> Iterator[Change]:
    def by_key(headers: Sequence[Parameter]) -> _ByKey:
        return {header.key: header for header in headers if header.key != ("header", "content-type")}

    return _compare(by_key(old), by_key(new), where, "")


def _compare(before: _ByKey, after: _ByKey, where: Location, path_subject: str) -> Iterator[Change]:
    def place(*parameters: Parameter) -> Location:
        """A path item's parameter is one thing, however many operations it serves."""
        holder = path_subject if path_subject and all(map(_is_shared, parameters)) else where.subject
        location, name = parameters[-1].key
        return Location(f"{holder}/{location}/{name}", where.origin, where.side, where.direction)

    for key, old in before.items():
        if key not in after:
            impact, lifecycle = judge_removal(old.part.mapping)
            gone = place(old).found_at(old.listed, "canonical")
            yield rules.PARAMETER_REMOVED.at(gone, impact=impact, parameter=_noun(old), lifecycle=lifecycle)
        elif not _is_untouched(old, after[key]):
            yield from _compare_kept(old, after[key], within(place(old, after[key]), old.part, after[key].part))
    for key, new in after.items():
        if key not in before:
            demanded = new.required and where.direction == "request"
            rule = rules.REQUIRED_PARAMETER_ADDED if demanded else rules.PARAMETER_ADDED
            yield rule.at(place(new).found_at(new.listed), parameter=_noun(new))


def _is_untouched(old: Parameter, new: Parameter) -> bool:
    """True of most parameters, and quick to tell: the same text, and no `$ref` whose target may have changed."""
    if not old.part.mapping or old.part.mapping != new.part.mapping:
        return False
    # Unlike `==`, this tells 1 from true.
    before, after = repr(old.schema and old.schema.value), repr(new.schema and new.schema.value)
    return before == after and "$" not in before


def _compare_kept(old: Parameter, new: Parameter, where: Location) -> Iterator[Change]:
    omissible = where.direction == "request" and not old.required and not new.required
    is_json = _is_json(old) and _is_json(new)
    yield SchemaPair(_schema(old), _schema(new), where, "json" if is_json else "text", omissible)
    if new.required and not old.required:
        yield rules.PARAMETER_BECAME_REQUIRED.at(where, impact=narrowing(where), parameter=_noun(new))
    if old.required and not new.required:
        yield rules.PARAMETER_BECAME_OPTIONAL.at(where, impact=widening(where), parameter=_noun(new))
    yield from compare_serialization(serialization_of(old), serialization_of(new), _noun(new), where)
    yield from compare_deprecation(old.part.mapping, new.part.mapping, where, f"the {_noun(new)}")
    is_inline = "schema" not in old.part.mapping or "schema" not in new.part.mapping
    yield from compare_leftovers(old.part, new.part, _UNDERSTOOD_INLINE if is_inline else _UNDERSTOOD, where)


def serialization_of(parameter: Parameter) -> Serialization:
    return Serialization(parameter.style, parameter.explode, parameter.media_type, parameter.schema, parameter.part)


def _is_json(parameter: Parameter) -> bool:
    return parameter.media_type is not None and media_type_of(parameter.media_type).keeps_types


def _schema(parameter: Parameter) -> Placed:
    if parameter.schema is None and parameter.location == "path":
        return Placed({"type": "string"}, parameter.part.steps)
    return schema_or_any(parameter.schema, parameter.part)


def _noun(parameter: Parameter) -> str:
    kind = parameter.location if parameter.location in ("header", "cookie") else f"{parameter.location} parameter"
    return f'{kind} "{parameter.name}"'


def _is_shared(parameter: Parameter) -> bool:
    steps = parameter.listed.steps
    return len(steps) > 2 and steps[-2] == "parameters" and steps[-3] not in OPERATION_KEYS


def _by_key(operation: Operation) -> _ByKey:
    """Path parameters go by their place in the template, as their names never travel."""
    found: _ByKey = {parameter.key: parameter for parameter in operation.parameters}
    names = re.findall(r"\{([^{}]*)\}", operation.path) if operation.kind == "path" else []
    misnamed = [key for key in found if key[0] == "path" and key[1] not in names]
    for position, name in enumerate(names):
        declared = found.pop(("path", name), None) or (found.pop(misnamed.pop(0)) if misnamed else None)
        found["path", position] = declared or _undeclared(name, operation.part.holding(None))
    return found


def _undeclared(name: str, place: Part) -> Parameter:
    return Parameter(name, "path", True, None, "simple", False, None, place, place)


def _spread_objects(before: _ByKey, after: _ByKey) -> tuple[_ByKey, _ByKey]:
    """An exploded object and separate parameters for its properties are the same query."""
    old_objects, new_objects = _unpaired_objects(before, after), _unpaired_objects(after, before)
    old_names = {*before, *(key for members in old_objects.values() for key in members)}
    new_names = {*after, *(key for members in new_objects.values() for key in members)}
    return _spread(before, old_objects, new_names), _spread(after, new_objects, old_names)


def _unpaired_objects(parameters: _ByKey, others: _ByKey) -> dict[_Key, _ByKey]:
    return {
        key: {member.key: member for member in _members(parameter)}
        for key, parameter in parameters.items()
        if key not in others and (parameter.style == "deepObject" or (parameter.style == "form" and parameter.explode))
    }


def _members(parameter: Parameter) -> Iterator[Parameter]:
    properties, required = properties_of(None if parameter.media_type else parameter.schema)
    for name, schema in properties.items():
        # Whoever sends another property of an optional object must send the required ones too.
        needed = name in required and (parameter.required or len(properties) > 1)
        spelled = f"{parameter.name}[{name}]" if parameter.style == "deepObject" else name
        bare = schema.holding(None)
        yield Parameter(spelled, parameter.location, needed, schema, "form", True, None, bare, parameter.listed)


def _spread(parameters: _ByKey, objects: dict[_Key, _ByKey], other_names: set[_Key]) -> _ByKey:
    spread = dict(parameters)
    for key, members in objects.items():
        if not other_names.isdisjoint(members):
            del spread[key]
            spread = members | spread
    return spread
