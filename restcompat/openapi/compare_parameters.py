"""Compares the parameters of two operations, or the headers of two responses."""

from collections.abc import Iterator, Sequence

from restcompat.core.levels import Impact
from restcompat.core.location import Location
from restcompat.json_schema.lifecycle import compare_deprecation, judge_removal
from restcompat.json_schema.references import Placed
from restcompat.openapi import rules, swagger
from restcompat.openapi.changes import Change, SchemaPair, capped, narrowing, schema_or_any, widening, within
from restcompat.openapi.compare_serialization import compare_serialization, serialization_of
from restcompat.openapi.exploded_objects import joint_limits, spread_objects
from restcompat.openapi.grammar import OPERATION_KEYS
from restcompat.openapi.leftovers import compare_leftovers
from restcompat.openapi.media_types import media_type_of
from restcompat.openapi.model import ByKey, Operation, Parameter, implied_parameter
from restcompat.openapi.templates import variables_in

_UNDERSTOOD = frozenset(
    {"name", "in", "required", "schema", "content", "style", "explode", "allowEmptyValue", "allowReserved"}
    | {"deprecated", "x-sunset"}
)
_UNDERSTOOD_INLINE = _UNDERSTOOD | swagger.SCHEMA_KEYWORDS | {"collectionFormat"}

_NEGOTIATING = (("header", "accept"), ("header", "content-type"))


def compare_parameters(old: Operation, new: Operation, where: Location) -> Iterator[Change]:
    is_aligned = old.path == new.path and len(old.parameters) == len(new.parameters)
    if is_aligned and all(map(_is_untouched, old.parameters, new.parameters)):
        return
    before, after = _by_key(old), _by_key(new)
    if before.keys() != after.keys():
        declared = after
        before, after = spread_objects(before, after)
        yield from joint_limits([parameter for key, parameter in declared.items() if key not in after], where)
    # OpenAPI says to ignore these, since the media types say it already. Some servers don't.
    old_doubtful, new_doubtful = _take_negotiating(before), _take_negotiating(after)
    yield from _compare(before, after, where, new.path_subject)
    if old_doubtful or new_doubtful:
        yield from capped(_compare(old_doubtful, new_doubtful, where, new.path_subject), Impact.RISKY)


def _take_negotiating(parameters: ByKey) -> ByKey:
    return {key: parameters.pop(key) for key in _NEGOTIATING if key in parameters}


def compare_headers(old: Sequence[Parameter], new: Sequence[Parameter], where: Location) -> Iterator[Change]:
    def by_key(headers: Sequence[Parameter]) -> ByKey:
        return {header.key: header for header in headers if header.key != ("header", "content-type")}

    return _compare(by_key(old), by_key(new), where, "")


def _compare(before: ByKey, after: ByKey, where: Location, path_subject: str) -> Iterator[Change]:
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
    if old.required != new.required:
        rule = rules.PARAMETER_BECAME_REQUIRED if new.required else rules.PARAMETER_BECAME_OPTIONAL
        impact = narrowing(where) if new.required else widening(where)
        yield rule.at(where.found_at(new.part.child("required")), impact=impact, parameter=_noun(new))
    yield from compare_serialization(serialization_of(old), serialization_of(new), _noun(new), where)
    yield from compare_deprecation(old.part.mapping, new.part.mapping, where, f"the {_noun(new)}")
    is_inline = "schema" not in old.part.mapping or "schema" not in new.part.mapping
    yield from compare_leftovers(old.part, new.part, _UNDERSTOOD_INLINE if is_inline else _UNDERSTOOD, where)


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


def _by_key(operation: Operation) -> ByKey:
    """Path parameters go by their place in the template, as their names never travel."""
    found: ByKey = {parameter.key: parameter for parameter in operation.parameters}
    names = variables_in(operation.path) if operation.kind == "path" else []
    misnamed = [key for key in found if key[0] == "path" and key[1] not in names]
    for position, name in enumerate(names):
        declared = found.pop(("path", name), None) or (found.pop(misnamed.pop(0)) if misnamed else None)
        found["path", position] = declared or implied_parameter(name, "path", operation.part)
    return found
