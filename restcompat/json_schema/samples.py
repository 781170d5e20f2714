"""Small values that fit schemas, made without chance. They hold no property that needn't be there."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, cycle, islice
from typing import Any

from restcompat.core.location import Direction
from restcompat.json_schema.annotations import is_hidden
from restcompat.json_schema.keywords import KINDS, key_of, kind_of, names_in
from restcompat.json_schema.meaning import Alternative, Meaning, meaning_of
from restcompat.json_schema.scalar_samples import LONGEST_TEXT, MOST_MEMBERS, numbers, texts
from restcompat.json_schema.schema import Conjunction, conjuncts
from restcompat.json_schema.shape import Shape, matches
from restcompat.json_schema.tags import tag_of
from restcompat.json_schema.validation import validates

_TRIES = 150
_DEEPEST = 100
# These are met by trial, and the rest by construction.
_TRIED = frozenset({"not", "if", "dependentSchemas", "contains", "propertyNames", "unevaluatedProperties"})


class Sampler:
    """Its values share their parts, so don't change them."""

    def __init__(self, direction: Direction) -> None:
        self._direction = direction
        self._first: dict[Conjunction, list[Any]] = {}
        self._depth = 0

    def first(self, schemas: Conjunction) -> list[Any]:
        """One value, or none."""
        if len(schemas) == 1 and schemas[0].keywords.keys() == {"$ref"}:
            schemas = (schemas[0].target(),)
        if schemas not in self._first:
            if self._depth > _DEEPEST:
                return []
            # While it is being made there is none, so a value that must hold itself takes another way or fails.
            self._first[schemas] = []
            self._depth += 1
            self._first[schemas] = list(islice(self.values(schemas), 1))
            self._depth -= 1
        return self._first[schemas]

    def values(self, schemas: Conjunction) -> Iterator[Any]:
        meaning = meaning_of(schemas)
        drafts = (self._drafts(it, kind) for it in meaning.alternatives for kind in KINDS if kind in it.shape.kinds)
        is_certain = not _needs_trial(meaning)
        for draft in islice(_in_turn(drafts), MOST_MEMBERS if is_certain else _TRIES):
            if is_certain or (is_small(draft) and validates(schemas, draft, self._direction)):
                yield draft
        if meaning.admits_null:
            yield None

    def objects(self, shape: Shape, given: dict[str, Any]) -> Iterator[dict[str, Any]]:
        """The least object first, then with one more or one other member each."""
        least = self._completed(shape, given)
        if least is None:
            return
        yield least
        for name in _asked_about(shape):
            if name not in least and name not in shape.declared:
                yield from self._varied(shape, least, name, islice(self._others(shape.member(name), 0), 2))
        names = [name for name in shape.declared if name not in given and self._travels(shape, name)]
        for skipped in range(3):
            for name in names:
                if skipped or name not in least:
                    yield from self._varied(shape, least, name, islice(self._others(shape.member(name), skipped), 1))
            if not skipped:
                members = {name: value for name in names for value in self.first(shape.member(name))}
                yield from filter(None, [self._completed(shape, least | members)])

    def _varied(self, shape: Shape, base: dict[str, Any], name: str, values: Iterable[Any]) -> Iterator[dict[str, Any]]:
        return filter(None, (self._completed(shape, base | {name: value}) for value in values))

    def arrays(self, shape: Shape, given: dict[int, Any]) -> Iterator[list[Any]]:
        counts = {part.child("contains"): part.keywords.get("minContains", 1) for part in shape.holders("contains")}
        together = [
            tuple(contained for contained, count in counts.items() if index < count)
            for index in range(min(max(counts.values(), default=0), MOST_MEMBERS + 1))
        ]
        yield from self._arrays(shape, given, together)
        if len(counts) > 1:
            yield from self._arrays(shape, given, [(contained,) for each in together for contained in each])

    def _arrays(self, shape: Shape, given: dict[int, Any], wanted: list[Conjunction]) -> Iterator[list[Any]]:
        """`wanted` says what some of the items must also fit."""
        least, most = shape.counts("Items")
        length = max(least, max(given, default=-1) + 1, len(wanted))
        for size in dict.fromkeys([length, length + 1, length + len(wanted), max(length, shape.prefix_length)]):
            if size <= min(most, MOST_MEMBERS):
                for variant in range(3 if size else 1):
                    items = self._items(shape, size, given, wanted, variant)
                    yield from [items] if items is not None else []

    def spare_names(self, shape: Shape, pattern: str | None = None) -> Iterator[str]:
        """Names for an undeclared property, which match the pattern, or else none of the shape's."""
        demands = {"type": "string", **({"pattern": pattern} if pattern else {})}
        schemas = (shape.home.plus(demands), *shape.children("propertyNames"))
        plain = (f"other{number or ''}" for number in range(MOST_MEMBERS))
        for name in self.values(schemas) if pattern or len(schemas) > 1 else plain:
            is_patterned = not pattern and any(matches(other, name) for other in shape.name_patterns)
            if name not in shape.declared and not is_patterned:
                yield name

    def _drafts(self, alternative: Alternative, kind: str) -> Iterator[Any]:
        shape = alternative.shape
        if shape.symbols is not None:
            return (value for value in shape.symbols.values() if kind_of(value) == kind)
        if kind == "object":
            return self.objects(shape, tag_of(alternative))
        if kind == "array":
            return self.arrays(shape, {})
        return texts(shape) if kind == "string" else iter([True, False]) if kind == "boolean" else numbers(shape, kind)

    def _travels(self, shape: Shape, name: str) -> bool:
        return not is_hidden(shape.member(name), self._direction)

    def _completed(self, shape: Shape, given: dict[str, Any]) -> dict[str, Any] | None:
        """With all that the shape then requires."""
        value = dict(given)
        needed = [*shape.required, *given]
        for name in needed:
            if name not in value:
                if not self._travels(shape, name):
                    continue
                found = self.first(shape.member(name))
                if not found:
                    return None
                value[name] = found[0]
            for dependencies in shape.values("dependentRequired"):
                needed += [other for other in names_in(dependencies.get(name)) if other not in needed]
        least, most = shape.counts("Properties")
        if len(value) < least <= MOST_MEMBERS:
            patterned = (name for pattern in shape.name_patterns for name in self.spare_names(shape, pattern))
            for name in chain(shape.declared, patterned, self.spare_names(shape)):
                if len(value) >= least:
                    break
                if name not in value and self._travels(shape, name):
                    value.update((name, member) for member in self.first(shape.member(name)))
        return value if least <= len(value) <= most else None

    def _items(
        self, shape: Shape, size: int, given: dict[int, Any], wanted: list[Conjunction], variant: int
    ) -> list[Any] | None:
        items: list[Any] = []
        free = [index for index in range(size) if index not in given]
        contained = dict(zip(reversed(free), wanted[1:] if given else wanted, strict=False))
        sources: dict[Conjunction, Iterator[Any]] = {}
        for index in range(size):
            schemas = (*contained.get(index, ()), *shape.item(index))
            if schemas not in sources:
                others = self._others(schemas, variant)
                is_unique = "uniqueItems" in shape.said
                sources[schemas] = self._distinct(schemas, others) if is_unique else cycle(islice(others, 1))
            items += [given[index]] if index in given else islice(sources[schemas], 1)
            if len(items) <= index:
                return None
        return items

    def _distinct(self, schemas: Conjunction, values: Iterable[Any]) -> Iterator[Any]:
        used: set[Hashable] = set()
        for value in filter(is_small, chain(values, self._further_objects(schemas))):
            if (key := key_of(value)) not in used:
                used.add(key)
                yield value

    def _further_objects(self, schemas: Conjunction) -> Iterator[dict[str, Any]]:
        """The first object, with each value that one of its properties can have."""
        for shape, _ in meaning_of(schemas).open.get("object", [])[:1]:
            for base in (value for value in self.first(schemas) if isinstance(value, dict)):
                for name in (name for name in shape.declared if self._travels(shape, name)):
                    yield from self._varied(shape, base, name, self._others(shape.member(name), 1))

    def _others(self, schemas: Conjunction, skipped: int) -> Iterator[Any]:
        """Like `values`, but safe for a part of the value that is being made."""
        first = self.first(schemas)
        yield from first[skipped:]
        later = islice(self.values(schemas), max(skipped, 1), None)
        while first and self._depth < _DEEPEST:
            self._depth += _DEEPEST // 2
            first = list(islice(later, 1))
            self._depth -= _DEEPEST // 2
            yield from first


def is_small(value: Any) -> bool:
    """Shared parts can make a value far larger than the work that went into it."""
    members, characters = [value], 0
    for member in members:
        if type(member) is dict:
            members += member.values()
        elif type(member) is list:
            members += member
        elif type(member) is str:
            characters += len(member)
        if len(members) > 2 * MOST_MEMBERS or characters > LONGEST_TEXT:
            return False
    return True


def _asked_about(shape: Shape) -> list[str]:
    """The properties that its `not` and `if` look at."""
    guards = conjuncts(shape.children("not") + shape.children("if"), set())
    return list(dict.fromkeys(name for guard in guards for name in guard.keywords.get("properties", ())))


def _needs_trial(meaning: Meaning) -> bool:
    for shape, branches in meaning.alternatives:
        is_listed_and_more = shape.symbols is not None and not shape.said.keys() <= {"type", "enum", "format"}
        if is_listed_and_more or shape.unions or not _TRIED.isdisjoint(shape.said):
            return True
        if len(meaning.alternatives) > 1 and any(branch.is_exclusive for branch in branches):
            return True
    return False


def _in_turn(sources: Iterable[Iterator[Any]]) -> Iterator[Any]:
    """The first of each, then the second of each, and so on."""
    while True:
        alive = []
        for source in sources:
            for value in islice(source, 1):
                alive.append(source)
                yield value
        if not alive:
            return
        sources = alive
