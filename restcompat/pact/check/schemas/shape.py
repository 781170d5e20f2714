"""All the schemas that apply to one value, with `$ref` and `allOf` flattened. They are read only on demand."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.core.values import quoted
from restcompat.files.document import Steps
from restcompat.json_schema import patterns
from restcompat.json_schema.keywords import keywords_of, kind_of, names_in
from restcompat.json_schema.references import BrokenReferenceError, Placed, resolve
from restcompat.openapi.description import Description
from restcompat.pact.check.schemas.assertions import assertions_in, compile_assertions

MAX_SLOW_MATCHES = 8

_BRANCHING = frozenset({"oneOf", "anyOf", "if", "dependentSchemas"})
_UNUSUAL = _BRANCHING | {"pattern", "not", "contains", "propertyNames", "dependentRequired"}
_UNEVALUATED = frozenset({"unevaluatedProperties", "unevaluatedItems"})
_REFUSAL: dict[str, Any] = {"not": {}}


class Assertions(NamedTuple):
    part: Placed
    keywords: dict[str, Any]
    admits: Callable[[Any], bool]


class Shapes:
    """The shapes of one document. With `partial` they are for response bodies, of which a consumer names a subset."""

    def __init__(self, description: Description, *, partial: bool) -> None:
        self.description = description
        self.partial = partial
        self._by_roots: dict[Steps, Shape] = {}
        self._by_parts: dict[tuple[tuple[Steps, ...], Shape | None], Shape] = {}
        self._targets: dict[str, Placed] = {}
        self._slow_matches = 0

    def at(self, schema: Any, steps: Steps) -> "Shape":
        if steps not in self._by_roots:
            self._by_roots[steps] = self.of([Placed(schema, steps)])
        return self._by_roots[steps]

    def of(self, roots: Iterable[Placed], parent: "Shape | None" = None) -> "Shape":
        seen = {part.steps for part in parent.all_parts} if parent else set()
        return self.made_of(tuple(part for root in roots for part in self._flattened(root, seen)), parent)

    def made_of(self, parts: tuple[Placed, ...], parent: "Shape | None" = None) -> "Shape":
        key = tuple(part.steps for part in parts), parent
        if key not in self._by_parts:
            self._by_parts[key] = Shape(self, parts, parent)
        return self._by_parts[key]

    def target_of(self, reference: str) -> Placed:
        if reference not in self._targets:
            self._targets[reference] = resolve(self.description.value, reference)
        return self._targets[reference]

    def matches(self, pattern: str, text: str, steps: Steps) -> bool | None:
        """None where the match ran out of time."""
        try:
            return patterns.search(pattern, text)
        except patterns.PatternError as error:
            self._slow_matches += 1
            if isinstance(error, patterns.SlowPatternError) and self._slow_matches <= MAX_SLOW_MATCHES:
                return None
            raise self.error_at(steps, f"cannot use the pattern {quoted(pattern)}: {error}") from None

    def error_at(self, steps: Steps, message: str) -> RestcompatError:
        return self.description.origin_of(steps).error(message)

    def _flattened(self, schema: Placed, seen: set[Steps]) -> Iterator[Placed]:
        if schema.steps in seen:
            return
        seen.add(schema.steps)
        keywords = _REFUSAL if schema.value is False else keywords_of(schema.value)
        for keyword, value in keywords.get("unreadable", {}).items():
            if value:
                raise self.error_at((*schema.steps, keyword), f'"{keyword}" cannot be {quoted(value)} in a schema')
        part = Placed(keywords, schema.steps)
        if keywords and (len(keywords) > 1 or "$ref" not in keywords):
            yield part
        if "$ref" in keywords:
            try:
                target = self.target_of(keywords["$ref"])
            except BrokenReferenceError as broken:
                raise self.error_at(schema.steps, str(broken)) from None
            yield from self._flattened(target, seen)
        for branch in listed(part, "allOf"):
            yield from self._flattened(branch, seen)


class Shape:
    """`parts` all hold for the value, each as its `keywords_of`. A branch has as `parent` the shape that holds it."""

    def __init__(self, shapes: Shapes, parts: tuple[Placed, ...], parent: "Shape | None") -> None:
        self.shapes = shapes
        self.parts = parts
        self.all_parts: tuple[Placed, ...] = parent.all_parts + parts if parent else parts
        self.keywords = {keyword for part in parts for keyword in part.value}
        self.branches = not self.keywords.isdisjoint(_BRANCHING)
        self.is_plain = self.keywords.isdisjoint(_UNUSUAL) and self.keywords.isdisjoint(_UNEVALUATED)
        self._members: dict[str, Shape] = {}
        self._items: dict[int, Shape] = {}
        self._branches: dict[tuple[Steps, ...], Shape] = {}

    def having(self, keyword: str) -> list[Placed]:
        return [part for part in self.parts if keyword in part.value] if keyword in self.keywords else []

    def branch(self, *schemas: Placed) -> "Shape":
        key = tuple(schema.steps for schema in schemas)
        if key not in self._branches:
            self._branches[key] = self.shapes.of(schemas, self)
        return self._branches[key]

    @cached_property
    def whole(self) -> "Shape":
        """This branch and all that encloses it, as one."""
        return self.shapes.made_of(self.all_parts)

    @cached_property
    def outline(self) -> "Shape":
        """With every branch added. No value need fit it, but it tells which types and properties may occur."""
        conditional = [part.child(key) for key in ("then", "else") for part in self.having(key)]
        alternatives = [branch for key in ("oneOf", "anyOf") for part in self.parts for branch in listed(part, key)]
        return self.branch(*alternatives, *conditional).outline if alternatives or conditional else self.whole

    @cached_property
    def types(self) -> frozenset[str]:
        """The kinds of value that any part names or implies."""
        return frozenset(kind for part in self.parts for kind in _types_in(part.value))

    @cached_property
    def assertions(self) -> list[Assertions]:
        found = []
        for part in self.parts:
            if keywords := assertions_in(part.value, partial=self.shapes.partial):
                try:
                    found.append(Assertions(part, keywords, compile_assertions(keywords)))
                except ValueError as refusal:
                    cause = str(refusal).partition("\n")[0]
                    raise self.shapes.error_at(part.steps, f"is not a valid schema: {cause}") from None
        return found

    @cached_property
    def required(self) -> dict[str, Placed]:
        """Each property that must be there, and the part that says so."""
        holders = [part for part in self.parts if not self.shapes.partial or _still_requires(part)]
        excuse = "writeOnly" if self.shapes.partial else "readOnly"
        names = {name: part for part in holders for name in required_by(part)}
        return {name: part for name, part in names.items() if excuse not in self.whole.member(name).keywords}

    def declares(self, name: str) -> bool:
        return any(self.property_schemas(part, name) for part in self.parts)

    def property_schemas(self, part: Placed, name: str) -> list[Placed]:
        """What one part says of a property by name or by pattern."""
        found = [part.child("properties", name)] if name in mapping_at(part, "properties") else []
        for pattern in mapping_at(part, "patternProperties"):
            if self.shapes.matches(pattern, name, (*part.steps, "patternProperties", pattern)):
                found.append(part.child("patternProperties", pattern))
        return found

    def member(self, name: str) -> "Shape":
        if name not in self._members:
            self._members[name] = self.shapes.of(self._member_schemas(name))
        return self._members[name]

    def _member_schemas(self, name: str) -> Iterator[Placed]:
        for part in self.parts:
            if named := self.property_schemas(part, name):
                yield from named
            # In a response the parts make one object, so a property of one is not an additional one of the next.
            elif mapping_at(part, "additionalProperties") and not (self.shapes.partial and self.whole.declares(name)):
                yield part.child("additionalProperties")

    @cached_property
    def tuple_length(self) -> int:
        return max((len(listed(part, "prefixItems")) for part in self.parts), default=0)

    def item(self, index: int) -> "Shape":
        index = min(index, self.tuple_length)
        if index not in self._items:
            self._items[index] = self.shapes.of(schema for part in self.parts for schema in _item_of(part, index))
        return self._items[index]


def listed(part: Placed, keyword: str) -> list[Placed]:
    value = part.value.get(keyword)
    return [part.child(keyword, index) for index in range(len(value))] if type(value) is list else []


def mapping_at(part: Placed, keyword: str) -> dict[str, Any]:
    value = part.value.get(keyword)
    return value if type(value) is dict else {}


def required_by(part: Placed) -> list[str]:
    return names_in(part.value.get("required"))


def _still_requires(part: Placed) -> bool:
    """A consumer may leave any property out of a response, except what ties it to one of its variants."""
    return "oneOf" in part.value or (part.steps[-1:] in (("then",), ("else",)) and part.steps[-2:-1] != ("properties",))


def _item_of(part: Placed, index: int) -> list[Placed]:
    return listed(part, "prefixItems")[index : index + 1] or ([part.child("items")] if "items" in part.value else [])


def _types_in(keywords: dict[str, Any]) -> Iterable[str]:
    implied = [name for keyword, name in (("properties", "object"), ("items", "array")) if keyword in keywords]
    return keywords.get("type") or [*map(kind_of, keywords.get("enum", ())), *implied]
