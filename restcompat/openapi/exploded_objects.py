"""An exploded object and separate parameters for its properties are the same query."""

from collections.abc import Collection, Iterator, Sequence

from restcompat.core.location import Location
from restcompat.json_schema.references import Placed
from restcompat.openapi.changes import SchemaPair
from restcompat.openapi.model import ByKey, Parameter
from restcompat.openapi.shapes import parts_of, properties_of

_JOINT_KEYWORDS = frozenset(
    {"minProperties", "maxProperties", "dependencies", "dependentRequired", "dependentSchemas"}
    | {"anyOf", "oneOf", "not", "if", "then", "else"}
)


def spread_objects(before: ByKey, after: ByKey) -> tuple[ByKey, ByKey]:
    """Replaces each object that only one side has by its properties, if the other side knows any of them."""
    old_members, new_members = _members_of_unpaired(before, after), _members_of_unpaired(after, before)
    old_keys = {*before, *(key for _, members in old_members for key in members)}
    new_keys = {*after, *(key for _, members in new_members for key in members)}
    return _spread(before, old_members, new_keys), _spread(after, new_members, old_keys)


def joint_limits(spread: Sequence[Parameter], where: Location) -> Iterator[SchemaPair]:
    """What new objects demand of their properties together, which no separate parameter can show."""
    for parameter in spread:
        for part in parts_of(parameter.schema, ("allOf",)):
            if limits := {key: value for key, value in part.mapping.items() if key in _JOINT_KEYWORDS}:
                free, limited = Placed({"type": "object"}), Placed({"type": "object", **limits}, part.steps)
                yield SchemaPair(free, limited, where / parameter.location / parameter.name, "text")


def _members_of_unpaired(parameters: ByKey, others: ByKey) -> list[tuple[Parameter, ByKey]]:
    return [
        (parameter, {member.key: member for member in _members(parameter)})
        for key, parameter in parameters.items()
        if key not in others and (parameter.style == "deepObject" or (parameter.style == "form" and parameter.explode))
    ]


def _members(parameter: Parameter) -> Iterator[Parameter]:
    properties, required = properties_of(None if parameter.media_type else parameter.schema)
    for name, schema in properties.items():
        # Whoever sends another property of an optional object must send the required ones too.
        needed = name in required and (parameter.required or len(properties) > 1)
        spelled = f"{parameter.name}[{name}]" if parameter.style == "deepObject" else name
        bare = schema.holding(None)
        yield Parameter(spelled, parameter.location, needed, schema, "form", True, None, bare, parameter.listed)


def _spread(parameters: ByKey, objects: list[tuple[Parameter, ByKey]], other_keys: Collection[object]) -> ByKey:
    spread = dict(parameters)
    for parameter, members in objects:
        if any(key in other_keys for key in members):
            spread.pop(parameter.key, None)
            spread = members | spread
    return spread
