"""Schemas of any dialect as plain JSON Schema 2020-12, for a validator."""

from collections.abc import Container
from typing import Any, NamedTuple

from restcompat.core.location import Direction
from restcompat.json_schema.annotations import is_hidden
from restcompat.json_schema.keywords import (
    ANNOTATIONS,
    APPLIED_IN_PLACE,
    CONDITIONS,
    COUNTS,
    NUMBERS,
    SUBSCHEMA,
    SUBSCHEMA_LIST,
    SUBSCHEMA_MAP,
    names_in,
    type_names,
)
from restcompat.json_schema.schema import Conjunction, Schema, conjuncts

_AS_WRITTEN = COUNTS | NUMBERS | {"enum", "pattern", "format", "uniqueItems"}
_MOST_DEFINITIONS = 50_000
_FLAT = _AS_WRITTEN | ANNOTATIONS | {"type"}


class _Context(NamedTuple):
    """What the schemas that apply to the same value have settled."""

    excused: frozenset[str] | None = None
    """The names that aren't required, as they don't travel. One part of an `allOf` may say so for another."""
    circling: Conjunction = ()
    """The schemas that are being applied already, of those that lead back to themselves."""


_FRESH = _Context()


def standard_form(schemas: Conjunction, direction: Direction, names: Container[str]) -> Any:
    """One self-contained schema, in which a property that doesn't travel in `direction` is not required.

    It holds only for values that have no property names but `names`, which makes it far smaller.
    """
    translation = _Translation(direction, names)
    context = _Context(_excused(schemas, direction))
    return {"allOf": [translation.of(schema, context) for schema in schemas], "$defs": translation.definitions()}


class _Translation:
    def __init__(self, direction: Direction, names: Container[str]) -> None:
        self._direction = direction
        self._names = names
        self._numbers: dict[tuple[Schema, _Context], int] = {}
        self._pending: list[tuple[Schema, _Context]] = []

    def definitions(self) -> dict[str, Any]:
        # The list grows as it is read.
        return {str(number): self.of(*target) for number, target in enumerate(self._pending)}

    def of(self, schema: Schema, context: _Context = _FRESH) -> Any:
        keywords = schema.keywords
        if keywords.keys() <= _FLAT:
            known = schema.version.derived
            return known.get(schema) or known.setdefault(schema, self._translated(schema, context))
        if context.excused is None and keywords.keys() != {"$ref"}:
            context = _Context(_excused((schema,), self._direction), context.circling)
        return self._translated(schema, context)

    def _translated(self, schema: Schema, context: _Context) -> Any:
        result: dict[str, Any] = {}
        for keyword, value in schema.keywords.items():
            if keyword in _AS_WRITTEN:
                if keyword != "multipleOf" or value > 0:
                    result[keyword] = max(value, 0) if keyword in COUNTS else value
            elif keyword == "type":
                if not value:
                    return False
                result[keyword] = type_names(value)
            elif keyword == "required":
                excused = context.excused or ()
                result[keyword] = [name for name in dict.fromkeys(names_in(value)) if name not in excused]
            elif keyword == "$ref":
                result |= self._reference(schema.target(), context)
            elif (inner := self._inner(schema, keyword, context)) is not None:
                result[keyword] = inner
        return _or_null(result) if "nullable" in schema.keywords else result

    def _inner(self, schema: Schema, keyword: str, context: _Context) -> Any:
        def of(child: Schema) -> Any:
            if keyword == "allOf":
                return self.of(child, context)
            if keyword not in APPLIED_IN_PLACE:
                return self.of(child)
            return self.of(
                child, context._replace(excused=_excused((child,), self._direction).union(context.excused or ()))
            )

        value = schema.keywords[keyword]
        if keyword in SUBSCHEMA_MAP:
            names = [name for name in value if name in self._names or keyword == "patternProperties"]
            return {name: of(schema.child(keyword, name)) for name in names}
        if keyword in SUBSCHEMA_LIST:
            return list(map(of, schema.listed(keyword)))
        if keyword == "dependentRequired":
            return {name: list(dict.fromkeys(names_in(demanded))) for name, demanded in value.items()}
        return of(schema.child(keyword)) if keyword in SUBSCHEMA else None

    def _reference(self, target: Schema, context: _Context) -> dict[str, Any]:
        if target in context.circling:
            # A subtype often extends the very union that lists it. A validator would go round for ever.
            return {}
        if _leads_to_a_circle(target):
            is_head = ("head", target) in target.version.derived
            key = target, context._replace(circling=(*context.circling, target)) if is_head else context
        else:
            key = target, _Context(context.excused)
        if key not in self._numbers:
            if len(self._pending) > _MOST_DEFINITIONS:
                raise ValueError("the references run in too many circles")
            self._numbers[key] = len(self._pending)
            self._pending.append(key)
        return {"$ref": f"#/$defs/{self._numbers[key]}"}


def _excused(schemas: Conjunction, direction: Direction) -> frozenset[str]:
    known, key = schemas[-1].version.derived, (_excused, schemas, direction)
    if key not in known:
        parts = list(conjuncts(schemas, set()))
        is_plain = all(part.keywords.keys().isdisjoint(("anyOf", "oneOf", *CONDITIONS)) for part in parts)
        required = {name for part in parts for name in names_in(part.keywords.get("required"))}
        known[key] = frozenset(
            name
            for part in parts
            for name in part.keywords.get("properties", ())
            if (name in required or not is_plain) and is_hidden((part.child("properties", name),), direction)
        )
    excused: frozenset[str] = known[key]
    return excused


def _leads_to_a_circle(schema: Schema) -> bool:
    """Of schemas that apply to the very same value. It marks one schema in each circle as its head."""
    if APPLIED_IN_PLACE.isdisjoint(schema.keywords):
        return False
    known, key = schema.version.derived, (_leads_to_a_circle, schema)
    if key not in known:
        known[key] = None
        known[key] = True in [_leads_to_a_circle(inner) for inner in _applied_in_place(schema)]
    elif known[key] is None:
        known["head", schema] = True
    return known[key] is not False


def _applied_in_place(schema: Schema) -> list[Schema]:
    keywords = schema.keywords
    return [
        *([schema.target()] if "$ref" in keywords else []),
        *(child for keyword in ("allOf", "anyOf", "oneOf") for child in schema.listed(keyword)),
        *(schema.child(keyword) for keyword in ("not", "if", "then", "else") if keyword in keywords),
        *(schema.child("dependentSchemas", name) for name in keywords.get("dependentSchemas", ())),
    ]


def _or_null(schema: dict[str, Any]) -> Any:
    """As in OpenAPI 3.0.3, an `enum` must list null itself. But `nullable` around a `$ref` works, as people mean it."""
    if "type" in schema:
        schema["type"] = list(dict.fromkeys([*schema["type"], "null"]))
    if APPLIED_IN_PLACE.isdisjoint(schema) or None not in schema.get("enum", [None]):
        return schema
    return {"if": {"type": "null"}, "else": schema}
