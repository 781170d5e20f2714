"""Schemas of any dialect as plain JSON Schema 2020-12, for a validator."""

from collections.abc import Container
from typing import Any

from restcompat.core.location import Direction
from restcompat.json_schema.annotations import is_hidden
from restcompat.json_schema.keywords import (
    ANNOTATIONS,
    APPLIED_IN_PLACE,
    CONDITIONS,
    COUNTS,
    NUMBERS,
    SUBSCHEMA,
    names_in,
    type_names,
)
from restcompat.json_schema.schema import Conjunction, Schema, conjuncts

_AS_WRITTEN = COUNTS | NUMBERS | {"enum", "pattern", "format", "uniqueItems"}
_FLAT = _AS_WRITTEN | ANNOTATIONS | {"type"}


def standard_form(schemas: Conjunction, direction: Direction, names: Container[str]) -> Any:
    """One self-contained schema, in which a property that doesn't travel in `direction` is not required.

    It holds only for values that have no property names but `names`, which makes it far smaller.
    """
    translation = _Translation(direction, names)
    excused = translation.excused(schemas) if len(schemas) > 1 else frozenset()
    parts = [translation.of(schema, excused, ()) for schema in schemas]
    return {"allOf": parts, "$defs": translation.definitions()}


class _Translation:
    def __init__(self, direction: Direction, names: Container[str]) -> None:
        self._direction = direction
        self._names = names
        self._numbers: dict[tuple[Schema, frozenset[str], Conjunction], int] = {}
        self._pending: list[tuple[Schema, frozenset[str], Conjunction]] = []

    def definitions(self) -> dict[str, Any]:
        # The list grows as it is read.
        return {str(number): self.of(*target) for number, target in enumerate(self._pending)}

    def excused(self, schemas: Conjunction) -> frozenset[str]:
        """One part of an `allOf` may require a property that another marks `readOnly`."""
        parts = list(conjuncts(schemas, set()))
        is_plain = all(part.keywords.keys().isdisjoint(("anyOf", "oneOf", *CONDITIONS)) for part in parts)
        required = {name for part in parts for name in names_in(part.keywords.get("required"))}
        return frozenset(
            name
            for part in parts
            for name in part.keywords.get("properties", ())
            if (name in required or not is_plain) and is_hidden((part.child("properties", name),), self._direction)
        )

    def _excused_in(self, schema: Schema) -> frozenset[str]:
        known, key = schema.version.derived, (schema, self._direction)
        if key not in known:
            known[key] = self.excused((schema,))
        excused: frozenset[str] = known[key]
        return excused

    def of(self, schema: Schema, excused: frozenset[str], above: Conjunction) -> Any:
        """`above` holds the targets that are already being applied to the same value."""
        keywords = schema.keywords
        if keywords.get("type") == frozenset():
            return False
        if keywords.keys() <= _FLAT:
            known = schema.version.derived
            return known.get(schema) or known.setdefault(schema, self._translated(schema, excused, above))
        if len(keywords) > 1 or "$ref" not in keywords:
            excused |= self._excused_in(schema)
        return self._translated(schema, excused, above)

    def _translated(self, schema: Schema, excused: frozenset[str], above: Conjunction) -> Any:
        keywords = schema.keywords
        result: dict[str, Any] = {}
        for keyword, value in keywords.items():
            if keyword in _AS_WRITTEN:
                if keyword != "multipleOf" or value > 0:
                    result[keyword] = max(value, 0) if keyword in COUNTS else value
            elif keyword == "type":
                names = type_names(value)
                result[keyword] = names[0] if len(names) == 1 else names
            elif keyword == "required":
                result[keyword] = [name for name in dict.fromkeys(names_in(value)) if name not in excused]
            elif keyword == "$ref":
                result |= self._reference(schema.target(), excused, above)
            elif (inner := self._inner(schema, keyword, excused, above)) is not None:
                result[keyword] = inner
        return _or_null(result) if "nullable" in keywords else result

    def _inner(self, schema: Schema, keyword: str, excused: frozenset[str], above: Conjunction) -> Any:
        value = schema.keywords[keyword]
        if keyword not in APPLIED_IN_PLACE:
            excused, above = frozenset(), ()
        if keyword in ("properties", "dependentSchemas", "patternProperties"):
            everything = keyword == "patternProperties"
            names = [name for name in value if everything or name in self._names]
            return {name: self.of(schema.child(keyword, name), excused, above) for name in names}
        if keyword in ("allOf", "anyOf", "oneOf", "prefixItems"):
            return [self.of(child, excused, above) for child in schema.listed(keyword)]
        if keyword in SUBSCHEMA:
            return self.of(schema.child(keyword), excused, above)
        if keyword == "dependentRequired":
            return {name: list(dict.fromkeys(names_in(demanded))) for name, demanded in value.items()}
        return None

    def _reference(self, target: Schema, excused: frozenset[str], above: Conjunction) -> dict[str, Any]:
        if target in above:
            # A subtype often extends the very union that lists it. A validator would go round for ever.
            return {}
        key = target, excused, (*above, target) if _is_circular(target) else ()
        if key not in self._numbers:
            self._numbers[key] = len(self._pending)
            self._pending.append(key)
        return {"$ref": f"#/$defs/{self._numbers[key]}"}


def _is_circular(start: Schema) -> bool:
    """Whether it applies itself to the very same value."""
    if APPLIED_IN_PLACE.isdisjoint(start.keywords):
        return False
    key = "circular", start
    if key not in start.version.derived:
        reached, seen = [start], set()
        for schema in reached:
            fresh = [inner for inner in _applied_in_place(schema) if inner not in seen]
            seen.update(fresh)
            reached += fresh
        start.version.derived[key] = start in seen
    return bool(start.version.derived[key])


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
        names = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
        schema["type"] = list(dict.fromkeys([*names, "null"]))
    if APPLIED_IN_PLACE.isdisjoint(schema) or None not in schema.get("enum", [None]):
        return schema
    return {"if": {"type": "null"}, "else": schema}
