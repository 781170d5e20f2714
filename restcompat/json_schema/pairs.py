"""The questions that the inclusion test asks, and the answers that a check can give."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple, TypeVar

from restcompat.core.levels import Impact
from restcompat.core.location import Direction
from restcompat.core.rule import Rule
from restcompat.json_schema.places import Place
from restcompat.json_schema.schema import Conjunction, Schema
from restcompat.json_schema.shape import Shape
from restcompat.json_schema.uses import Wire

Side = TypeVar("Side")
Probe = dict[str, Any] | Conjunction
"""What a value must also fit to show a change: most often the opposite of the keyword that changed."""


class Mode(NamedTuple):
    """One side, the inner, must admit nothing that the other, the outer, refuses."""

    direction: Direction
    wire: Wire
    omissible: bool
    old_is_inner: bool
    literal: bool = False
    """A property that one side doesn't declare may have any value there. So it is under `not`."""
    values_only: bool = False
    """What admits and refuses the same values is no change, not even the removal of a property."""
    may_be_xml: bool = False
    """It is in a body that isn't JSON, so the `xml` keyword counts."""

    def inner_first(self, old: Side, new: Side) -> tuple[Side, Side]:
        """It also turns (inner, outer) back into (old, new)."""
        return (old, new) if self.old_is_inner else (new, old)

    def reversed(self) -> "Mode":
        return self._replace(old_is_inner=not self.old_is_inner)

    def literally(self) -> "Mode":
        return self._replace(literal=True, values_only=True, omissible=False)

    def below(self, *, omissible: bool = False) -> "Mode":
        """For a part of the value."""
        if self.wire != "text-body" and self.omissible == omissible:
            return self
        return self._replace(wire="json" if self.wire == "json" else "text", omissible=omissible)


class Schemas(NamedTuple):
    """Two versions of all that applies to one value."""

    old: Conjunction
    new: Conjunction
    mode: Mode


class Shapes(NamedTuple):
    """Two versions of one alternative, for the values of one kind."""

    old: Shape
    new: Shape
    mode: Mode
    kind: str

    @property
    def sides(self) -> tuple[Shape, Shape]:
        """The inner and the outer."""
        return self.mode.inner_first(self.old, self.new)


Pair = Schemas | Shapes


class Change(NamedTuple):
    rule: Rule
    place: Place
    impact: Impact
    details: dict[str, Any]
    """`old`, `new` and the words of the message."""
    probes: Sequence[Probe] = ()
    """Where to look for a witness, which would turn a risky change into an incompatible one."""


class Step(NamedTuple):
    """Where a linked pair's value is, within the value that links to it."""

    into: Literal["same", "property", "undeclared", "name", "item", "contained", "encoded"]
    key: Any = None


class Link(NamedTuple):
    """Another pair that must fit too."""

    pair: Pair
    step: Step = Step("same")
    doubtful: bool = False
    """A value that fails there may still be admitted in some other way, so only a witness proves a break."""


class Attempt(NamedTuple):
    """It is enough for one of the candidates to fit. If none does, `otherwise` gives the answers."""

    candidates: Iterator[Pair]
    otherwise: Callable[[], Iterable["Answer"]]
    expected: Link | None = None
    """Tried before the others. While it fits, its compatible changes are reported."""


Answer = Change | Link | Attempt


def impact_of(breaks: bool | None) -> Impact:
    return Impact.RISKY if breaks is None else Impact.INCOMPATIBLE if breaks else Impact.COMPATIBLE


def change(rule: Rule, place: Place, breaks: bool | None, *probes: Probe, **details: Any) -> Change:
    """`breaks` is whether the inner side now admits a value that the outer refuses; None where that is undecided."""
    return Change(rule, place, impact_of(breaks), details, probes)


def schemas_pair(old: Conjunction, new: Conjunction, mode: Mode) -> Schemas:
    if len(old) > 1 or len(new) > 1:
        return Schemas(tuple(dict.fromkeys(old)), tuple(dict.fromkeys(new)), mode)
    return Schemas(*past_references(old[0], new[0]), mode)


def past_references(old: Schema, new: Schema) -> tuple[Conjunction, Conjunction]:
    """It passes references that both versions make, so that all ways to a component meet in one pair."""
    passed = set()
    while old.keywords.keys() == new.keywords.keys() == {"$ref"}:
        reference = new.keywords["$ref"]
        is_retargeted = reference != old.keywords["$ref"] and old.version.find(reference)
        if is_retargeted or reference in passed:
            break
        passed.add(reference)
        old, new = old.target(), new.target()
    return (old,), (new,)


def inclusion(inner: Conjunction, outer: Conjunction, mode: Mode) -> Schemas:
    return schemas_pair(*mode.inner_first(inner, outer), mode)
