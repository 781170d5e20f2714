"""Schemas that all apply to one value, read as one."""

from collections.abc import Hashable
from functools import cached_property
from math import inf
from typing import Any

from restcompat.json_schema import patterns
from restcompat.json_schema.in_place import all_in_place
from restcompat.json_schema.keywords import ANNOTATIONS, ANY_KIND, COMPOSITION, key_of, kind_of, names_in
from restcompat.json_schema.schema import Conjunction, Schema, conjuncts

STRUCTURE = COMPOSITION | ANNOTATIONS
"""The keywords that put no demand of their own on a value."""

_unanswering: set[str] = set()


class Shape:
    """Only the parts' own keywords count: their `$ref`, `allOf` and unions have been followed to find the parts."""

    def __init__(self, parts: Conjunction, unions: tuple[Schema, ...]) -> None:
        self.parts = parts
        self.unions = unions
        """Unions that also apply, but that would have made too many alternatives."""
        self.home = parts[-1]
        """Where a change is reported that no other part answers for."""
        self.said: dict[str, list[Schema]] = {}
        """For each keyword, the parts that have it."""
        for part in parts:
            for keyword in part.keywords:
                if keyword not in STRUCTURE:
                    self.said.setdefault(keyword, []).append(part)
        self.symbols = self._symbols() if "enum" in self.said else None
        self.kinds = self._kinds()
        """Null is never among them: see `Meaning.admits_null`."""

    def holders(self, keyword: str) -> list[Schema]:
        return self.said.get(keyword, [])

    def values(self, keyword: str) -> list[Any]:
        return [part.keywords[keyword] for part in self.said.get(keyword, ())]

    def children(self, keyword: str) -> Conjunction:
        return tuple(part.child(keyword) for part in self.said.get(keyword, ()))

    def counts(self, noun: str) -> tuple[int, float]:
        """The least and the most that `minLength` and `maxLength`, say, allow."""
        return max(self.values(f"min{noun}"), default=0), min(self.values(f"max{noun}"), default=inf)

    @cached_property
    def alone(self) -> Conjunction:
        """Schemas that come to this shape and no other."""
        return (*self.unions, *(part.without(STRUCTURE) for part in self.parts))

    @property
    def stands_alone(self) -> bool:
        """Whether `alone` admits just what the shape does: its parts no longer see what the others evaluate."""
        return "unevaluatedProperties" not in self.said and "unevaluatedItems" not in self.said

    @cached_property
    def declared(self) -> dict[str, Schema]:
        """For each declared property, the last part that declares it."""
        return {name: part for part in self.holders("properties") for name in part.keywords["properties"]}

    @cached_property
    def required(self) -> dict[str, Schema]:
        return {name: part for part in self.holders("required") for name in names_in(part.keywords["required"])}

    @cached_property
    def name_patterns(self) -> list[str]:
        return list(dict.fromkeys(pattern for listed in self.values("patternProperties") for pattern in listed))

    def declarations(self, name: str) -> Conjunction:
        holders = self.said.get("properties", ())
        return tuple([part.child("properties", name) for part in holders if name in part.keywords["properties"]])

    def member(self, name: str) -> Conjunction:
        """What applies to the property with this name."""
        found = self.declarations(name)
        if "patternProperties" in self.said or "additionalProperties" in self.said:
            found = tuple(schema for part in self.parts for schema in _for_undeclared(part, name)) + found
        if found and "unevaluatedProperties" in self.said:
            found = tuple(part.child("unevaluatedProperties") for part in self.blind_to(name)) + found
        return found or self.other_members()

    def blind_to(self, name: str) -> list[Schema]:
        """The parts whose `unevaluatedProperties` holds for this name: it doesn't see what the parts beside it say."""
        return [part for part in self.holders("unevaluatedProperties") if not _may_evaluate(part, name)]

    def patterned_members(self, pattern: str) -> Conjunction:
        """What applies to an undeclared property whose name matches this pattern and no other."""
        if pattern not in self.name_patterns:
            return self.other_members()
        found = []
        for part in self.parts:
            if pattern in part.keywords.get("patternProperties", ()):
                found.append(part.child("patternProperties", pattern))
            elif "additionalProperties" in part.keywords:
                found.append(part.child("additionalProperties"))
        return tuple(found)

    def other_members(self) -> Conjunction:
        found = self.children("additionalProperties") or self.children("unevaluatedProperties")
        return found or (self.home.child("additionalProperties"),)

    @cached_property
    def prefix_length(self) -> int:
        return max(map(len, self.values("prefixItems")), default=0)

    def item(self, index: int) -> Conjunction:
        found = []
        for part in self.parts:
            if index < len(part.keywords.get("prefixItems", ())):
                found.append(part.child("prefixItems", index))
            elif "items" in part.keywords:
                found.append(part.child("items"))
        return tuple(found) or self.children("unevaluatedItems") or (self.home.child("items"),)

    def _symbols(self) -> dict[Hashable, Any]:
        first, *others = [{key_of(value): value for value in listed} for listed in self.values("enum")]
        return (
            {key: value for key, value in first.items() if all(key in other for other in others)} if others else first
        )

    def _kinds(self) -> frozenset[str]:
        kinds = ANY_KIND.intersection(*self.values("type"))
        if self.symbols is not None and "type" not in self.said:
            kinds = frozenset(map(kind_of, self.symbols.values()))
        if "multipleOf" in self.said and any(step > 0 and step % 1 == 0 for step in self.values("multipleOf")):
            kinds -= {"fraction"}
        if "not" in self.said and any(map(_says_nothing, self.children("not"))):
            return frozenset()
        return kinds - {"null"}


def shape_of(parts: Conjunction, unions: tuple[Schema, ...] = ()) -> Shape:
    known = parts[-1].version.derived
    key = Shape, parts, unions
    shape: Shape | None = known.get(key)
    if shape is None:
        shape = known[key] = Shape(parts, unions)
    return shape


def matches(pattern: str, text: str) -> bool | None:
    """None where the pattern gives no answer."""
    try:
        return None if pattern in _unanswering else patterns.search(pattern, text)
    except patterns.PatternError:
        # One wait for a slow pattern is enough.
        _unanswering.add(pattern)
        return None


def _says_nothing(schema: Schema) -> bool:
    return all(part.keywords.keys() <= {"$ref", "allOf"} for part in conjuncts([schema], set()))


def _for_undeclared(part: Schema, name: str) -> list[Schema]:
    keywords = part.keywords
    matching = [pattern for pattern in keywords.get("patternProperties", ()) if matches(pattern, name)]
    if not matching and "additionalProperties" in keywords and name not in keywords.get("properties", ()):
        return [part.child("additionalProperties")]
    return [part.child("patternProperties", pattern) for pattern in matching]


def _may_evaluate(part: Schema, name: str) -> bool:
    # Of a part with keywords left out, we no longer know what it took in.
    return part.left_out is not None or any(
        name in schema.keywords.get("properties", ())
        or _for_undeclared(schema, name)
        or (schema is not part and "unevaluatedProperties" in schema.keywords)
        for schema in all_in_place(part)
    )
