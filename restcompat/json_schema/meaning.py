"""What schemas admit, however they are composed: a list of plain alternatives, and perhaps null."""

from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from restcompat.json_schema.keywords import APPLIED_IN_PLACE, KINDS, key_of, kind_of
from restcompat.json_schema.schema import Conjunction, Schema, conjuncts
from restcompat.json_schema.shape import STRUCTURE, Shape, shape_of
from restcompat.json_schema.subtypes import heirs_of, mapped_subtypes

# Unions side by side multiply. Beyond this many alternatives, the further ones are compared one by one.
MAX_ALTERNATIVES = 256
_BOOLEANS = {key_of(value): value for value in (True, False)}


class Branch(NamedTuple):
    """One way through a union. The subtypes of a schema with a discriminator are a union too."""

    union: Schema
    keyword: str
    schema: Schema

    @property
    def is_discriminated(self) -> bool:
        return "discriminator" in self.union.keywords

    @property
    def is_exclusive(self) -> bool:
        return self.keyword == "oneOf" and not self.is_discriminated


class Alternative(NamedTuple):
    shape: Shape
    branches: tuple[Branch, ...]

    def excludes(self, other: "Alternative") -> Schema | None:
        """The `oneOf` that refuses a value which fits both."""
        for mine, theirs in ((a, b) for a in self.branches if a.is_exclusive for b in other.branches):
            if mine.union is theirs.union and mine.keyword == theirs.keyword and mine.schema is not theirs.schema:
                return mine.union
        return None


class Meaning:
    def __init__(self, schemas: Conjunction) -> None:
        self.schemas = schemas
        self.members: dict[Schema, None] = {}
        """Every schema that applies to the value in some alternative, outermost first."""
        self._entered: set[tuple[Schema, str]] = set()
        found = self._alternatives(schemas, (), set(), [], (), 1)
        self.alternatives = [alternative for alternative in found if alternative.shape.kinds]
        self.kinds = frozenset().union(*[alternative.shape.kinds for alternative in self.alternatives])

    @cached_property
    def admits_null(self) -> bool:
        return all(map(_admits_null, self.schemas))

    @property
    def admits_nothing(self) -> bool:
        return not self.kinds and not self.admits_null

    @property
    def admits_everything(self) -> bool:
        return all(member.keywords.keys() <= STRUCTURE and "oneOf" not in member.keywords for member in self.members)

    @cached_property
    def symbols(self) -> dict[Hashable, Any]:
        """The values that its alternatives list. Some may be refused for another reason."""
        return {key: listed[0] for key, listed in self._listed.items()}

    @cached_property
    def open(self) -> dict[str, list[Alternative]]:
        """By kind, the alternatives that don't list their values."""
        by_kind: dict[str, list[Alternative]] = {}
        for alternative in self.alternatives:
            for kind in KINDS if alternative.shape.symbols is None else ():
                if kind in alternative.shape.kinds and kind != "boolean":
                    by_kind.setdefault(kind, []).append(alternative)
        return by_kind

    def candidates_for(self, value: Any) -> list[Alternative]:
        """The alternatives that neither their type nor their `enum` rules out."""
        return [*self._listed.get(key_of(value), (None, []))[1], *self.open.get(kind_of(value), ())]

    @cached_property
    def _listed(self) -> dict[Hashable, tuple[Any, list[Alternative]]]:
        listed: dict[Hashable, tuple[Any, list[Alternative]]] = {}
        for alternative in self.alternatives:
            shape = alternative.shape
            for key, value in (_BOOLEANS if shape.symbols is None else shape.symbols).items():
                if kind_of(value) in shape.kinds:
                    listed.setdefault(key, (value, []))[1].append(alternative)
        return listed

    def _alternatives(
        self,
        added: Conjunction,
        parts: tuple[Schema, ...],
        seen: set[Schema],
        unions: list[tuple[Schema, str]],
        branches: tuple[Branch, ...],
        width: int,
    ) -> Iterator[Alternative]:
        members = list(conjuncts(added, seen))
        self.members.update(dict.fromkeys(members))
        parts += tuple([member for member in members if not member.keywords.keys() <= STRUCTURE])
        unions = unions + _unions_among(members, () if any(branch.is_discriminated for branch in branches) else added)
        if len(unions) == 1 and not parts and all(branch.keyword == "anyOf" for branch in branches):
            # Unions of unions add up rather than multiply, and each counts once.
            if unions[0] in self._entered:
                return
            self._entered.add(unions[0])
            width = 1
        ways = _branches(*unions[0], seen) if unions else []
        if not unions or (len(ways) > 1 and width > 1 and width * len(ways) > MAX_ALTERNATIVES):
            left = tuple(
                union.without(frozenset(union.keywords) - {keyword, "discriminator"}) for union, keyword in unions
            )
            yield Alternative(shape_of(parts or added[-1:], left), branches)
            return
        for way in ways:
            onward = (*branches, way)
            yield from self._alternatives((way.schema,), parts, set(seen), unions[1:], onward, width * len(ways))


def meaning_of(schemas: Conjunction) -> Meaning:
    known = schemas[-1].version.derived
    meaning: Meaning | None = known.get(schemas)
    if meaning is None:
        meaning = known[schemas] = Meaning(schemas)
    return meaning


def _unions_among(members: list[Schema], named: tuple[Schema, ...]) -> list[tuple[Schema, str]]:
    """A parent stands for its subtypes where it is `named`, but not where a subtype inherits from it."""
    unions: list[tuple[Schema, str]] = []
    for member in members:
        keywords = member.keywords
        if "anyOf" in keywords or "oneOf" in keywords:
            unions += [(member, keyword) for keyword in ("anyOf", "oneOf") if keyword in keywords]
        elif "discriminator" in keywords and any(schema.unwrapped() is member for schema in named):
            unions.append((member, "discriminator"))
    return unions


def _branches(union: Schema, keyword: str, seen: set[Schema]) -> list[Branch]:
    if keyword == "discriminator":
        heirs = map(union.version.target, heirs_of(union))
        family = dict.fromkeys([union, *heirs, *mapped_subtypes(union).values()])
        return [Branch(union, keyword, schema) for schema in family]
    branches = []
    for schema in union.listed(keyword):
        target = schema.target() if schema.keywords.keys() == {"$ref"} else schema
        if target in seen and ("anyOf" in target.keywords or "oneOf" in target.keywords):
            continue
        # A subtype that extends the union which lists it has made the choice.
        if target in seen and union in conjuncts([target], set()):
            return [Branch(union, keyword, schema)]
        if schema.keywords.get("type") != {"null"}:
            branches.append(Branch(union, keyword, schema))
    return branches


def _admits_null(schema: Schema) -> bool:
    keywords = schema.keywords
    if "enum" in keywords and not any(symbol is None for symbol in keywords["enum"]):
        return False
    if "nullable" in keywords:
        return True
    if "type" in keywords and "null" not in keywords["type"]:
        return False
    if APPLIED_IN_PLACE.isdisjoint(keywords):
        return True
    known, key = schema.version.derived, ("null", schema)
    if key not in known:
        known[key] = True
        known[key] = _parts_admit_null(schema)
    return bool(known[key])


def _parts_admit_null(schema: Schema) -> bool:
    keywords = schema.keywords
    return (
        ("$ref" not in keywords or _admits_null(schema.target()))
        and all(map(_admits_null, schema.listed("allOf")))
        and ("anyOf" not in keywords or any(map(_admits_null, schema.listed("anyOf"))))
        and ("oneOf" not in keywords or sum(map(_admits_null, schema.listed("oneOf"))) == 1)
        and ("not" not in keywords or not _admits_null(schema.child("not")))
        and ("if" not in keywords or _admits_null(schema.child("then" if _admits_null(schema.child("if")) else "else")))
    )
