"""One object of a restspec in both versions, as it is handed to the judge of each key that differs."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.core.rule import Rule
from restcompat.files.document import Node
from restcompat.pegasus.compare import ModelComparison
from restcompat.pegasus.wording import change_between
from restcompat.restli.restspec import by_name
from restcompat.restli.shapes import SHAPES, Many

Verdicts: TypeAlias = Iterator[Finding | None]
"""None says that a difference is accounted for, though it gets no finding of its own."""


class Parts(NamedTuple):
    """The two versions of one object of a restspec."""

    shape: str
    old: Node
    new: Node
    where: Location
    models: ModelComparison
    moves: dict[str, str]
    """The paths and path variables of this file that are known to have changed. Those below them follow suit."""

    def values(self, key: str, absent: Any = None) -> tuple[Any, Any]:
        return self.old.value.get(key, absent), self.new.value.get(key, absent)

    def at(self, key: str) -> Location:
        return (self.where / key).found_at(self.new.child(key) if key in self.new.value else None)

    def inner(self, shape: str, old: Node, new: Node, where: Location) -> "Parts":
        return Parts(shape, old, new, where.found_at(new), self.models, self.moves)

    def named(self, key: str) -> tuple[dict[str, Node], dict[str, Node]]:
        """The items of a list of objects, by name."""
        many = SHAPES[self.shape][key]
        identity = many.identity if isinstance(many, Many) else "name"
        return by_name(self.old, key, identity), by_name(self.new, key, identity)

    @property
    def label(self) -> str:
        """How a message calls the object."""
        name = next((self.new.value[key] for key in ("name", "method", "code") if key in self.new.value), "")
        return f"{self.shape} {name}" if name else f"the {self.shape}"

    def changed(self, rule: Rule, key: str, absent: Any = None, hint: str = "") -> Finding:
        """A finding of a rule whose message shows both values of a key."""
        old, new = self.values(key, absent)
        change = change_between(old, new)
        return rule.at(self.at(key), old=old, new=new, key=key, owner=self.label, change=change, hint=hint)


Judge: TypeAlias = Callable[[Parts, str], Verdicts]


def shown(name: str) -> str:
    """A finder may have no name."""
    return name or "(unnamed)"
