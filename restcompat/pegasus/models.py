"""A closed set of models, and the questions that follow names through it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from restcompat.files.document import Node
from restcompat.pegasus.trail import Trail, node_at
from restcompat.pegasus.types import Container, Field, Member, Model, Record, Type, Typeref


class Declaration(NamedTuple):
    """What is known of a model besides its value."""

    trail: Trail
    uses: list[str]
    """The models that its fields or its `ref` name."""
    includes_last: bool


class Models:
    def __init__(self) -> None:
        self.by_name: dict[str, Model] = {}
        self.declarations: dict[str, Declaration] = {}

    def node(self, name: str) -> Node:
        """Where a model is declared."""
        return node_at(self.declarations[name].trail)

    def links(self, type_: Type) -> list[Typeref]:
        """The typerefs that lead from a type to what it stands for."""
        chain = []
        while isinstance(type_, str) and isinstance(model := self.by_name.get(type_), Typeref):
            chain.append(model)
            type_ = model.ref
        return chain

    def underlying(self, type_: Type) -> Type:
        while isinstance(type_, str) and isinstance(model := self.by_name.get(type_), Typeref):
            type_ = model.ref
        return type_

    def model_behind(self, type_: Type) -> Model | None:
        end = self.underlying(type_)
        return self.by_name.get(end) if isinstance(end, str) else None

    def member_key(self, member: Member) -> str:
        """What tags this member of a union on the wire."""
        end = member.alias or self.underlying(member.type)
        return end if isinstance(end, str) else end.kind if isinstance(end, Container) else "union"

    def included(self, record: Record) -> list[Record]:
        return [model for model in map(self.model_behind, record.includes) if isinstance(model, Record)]

    def family(self, record: Record) -> Iterator[tuple[Record, Record]]:
        """A record and all that it includes, at any depth, each after and with the record that includes it."""
        seen = set()
        pending = [(record, record)]
        while pending:
            member, includer = pending.pop()
            if member.header.name not in seen:
                seen.add(member.header.name)
                yield member, includer
                if member.includes:
                    pending += [(included, member) for included in reversed(self.included(member))]

    def all_fields(self, record: Record) -> dict[str, Field]:
        return {field.name: field for member, _ in self.family(record) for field in member.fields}

    def reach(self, roots: Iterable[str]) -> dict[str, bool]:
        """The models that `roots` lead to, each with whether it is a type of some value, and not only included."""
        reached = {name: True for name in roots if name in self.by_name}
        pending = list(reached)
        while pending:
            name = pending.pop()
            for used in self.declarations[name].uses:
                if used not in reached:
                    pending.append(used)
                reached[used] = True
            model = self.by_name[name]
            for included in model.includes if isinstance(model, Record) else ():
                if included not in reached:
                    pending.append(included)
                    reached[included] = False
        return reached
