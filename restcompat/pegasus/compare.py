"""Compares two sets of models. Each model is compared once, by name, wherever and however often it is used."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.core.pairing import pair_by, pair_by_name
from restcompat.core.rule import Rule
from restcompat.pegasus import rules
from restcompat.pegasus.compare_details import (
    compare_docs,
    compare_headers,
    compare_order,
    compare_properties,
    compare_validators,
)
from restcompat.pegasus.compare_records import compare_layout, compare_wire_fields
from restcompat.pegasus.models import Models
from restcompat.pegasus.types import (
    Container,
    Enum,
    Fixed,
    Model,
    Record,
    Symbol,
    Type,
    Typeref,
    Union,
    kind_of,
    spelled,
)
from restcompat.pegasus.wording import change_between


class Version(NamedTuple):
    """The models of one side, as one resource sees them."""

    models: Models
    reached: dict[str, bool]
    """See `Models.reach`."""
    unused: frozenset[str] = frozenset()
    """Listed in the snapshot, but not reached."""

    def model(self, type_: Type) -> Model | None:
        return self.models.by_name[type_] if isinstance(type_, str) and type_ in self.reached else None


class ModelComparison:
    """Findings may repeat, as for a field that two records include; equal ones are the same edit."""

    def __init__(self, old: Version, new: Version) -> None:
        self.old = old
        self.new = new
        self._renames: set[tuple[str, str]] = set()

    def models(self) -> Iterator[Finding]:
        """The changes to the models that both sides have."""
        before, after = self.old.models.by_name, self.new.models.by_name
        yield from self._unused()
        if before is after:
            return
        shared = [name for name in self.new.reached if name in self.old.reached]
        changed = {name for name in shared if before[name] != after[name]}
        if not changed:
            return
        found: list[Finding] = []
        for name in shared:
            if name in changed:
                found += self._model(before[name], after[name])
            if self.old.reached[name] and self.new.reached[name]:
                found += self._wire_fields(before[name], after[name], changed)
        yield from found
        yield from self._unexplained(changed, found)

    def types(
        self, old: Type, new: Type, name: str, where: Location, mismatch: Rule = rules.TYPE_CHANGED
    ) -> Iterator[Finding]:
        """The changes to the type of what is called `name`. It does not look into a model that kept its name."""
        if old == new:
            return
        if isinstance(old, Container) and isinstance(new, Container) and old.kind == new.kind:
            elements = f"the {new.element_key} of {name}"
            yield from self.types(old.element, new.element, elements, where / new.element_key, mismatch)
            yield from compare_properties(old.properties, new.properties, f"the {new.kind} in {name}", where / new.kind)
        elif isinstance(old, Union) and isinstance(new, Union):
            yield from self._unions(old, new, name, where)
        elif renamed := self._renamed(old, new):
            yield from self._rename(*renamed)
        else:
            yield mismatch.at(where, old=spelled(old), new=spelled(new), name=name)

    def _renamed(self, old: Type, new: Type) -> tuple[Model, Model] | None:
        before, after = self.old.model(old), self.new.model(new)
        if before and after and type(before) is type(after) and not self.new.model(old) and not self.old.model(new):
            return before, after
        return None

    def _rename(self, old: Model, new: Model) -> Iterator[Finding]:
        before, after = old.header.name, new.header.name
        if (before, after) not in self._renames:
            self._renames.add((before, after))
            where = Location(before, self.new.models.node(after))
            yield rules.MODEL_RENAMED.at(where, old=before, new=after, kind=kind_of(new))
            yield from self._model(old, new)
            yield from self._wire_fields(old, new, {after})

    def _model(self, old: Model, new: Model) -> Iterator[Finding]:
        name = new.header.name
        where = Location(name, self.new.models.node(name))
        if isinstance(old, Record) and isinstance(new, Record):
            yield from compare_layout(old, new, where)
        elif isinstance(old, Enum) and isinstance(new, Enum):
            yield from self._enums(old, new, where)
        elif isinstance(old, Typeref) and isinstance(new, Typeref):
            yield from self._typerefs(old, new, where)
        elif isinstance(old, Fixed) and isinstance(new, Fixed):
            if old.size != new.size:
                yield rules.FIXED_SIZE_CHANGED.at(where, old=old.size, new=new.size, fixed=name)
        else:
            yield rules.TYPE_CHANGED.at(where, old=kind_of(old), new=kind_of(new), name=name)
            return
        yield from compare_headers(old.header, new.header, where)

    def _wire_fields(self, old: Model, new: Model, changed: set[str]) -> Iterator[Finding]:
        if not (isinstance(old, Record) and isinstance(new, Record)):
            return
        if new.header.name in changed or (new.includes and not changed.isdisjoint(self._ingredients(new))):
            yield from compare_wire_fields(old, new, self.old.models, self.new.models, self.types)

    def _ingredients(self, record: Record) -> Iterator[str]:
        """The records that a record includes at any depth, and the typerefs that it names them by."""
        for member, _ in self.new.models.family(record):
            yield member.header.name
            yield from (link.header.name for name in member.includes for link in self.new.models.links(name))

    def _enums(self, old: Enum, new: Enum, where: Location) -> Iterator[Finding]:
        name = new.header.name
        symbols = pair_by_name(old.symbols, new.symbols)
        listed = self.new.models.node(name).child("symbols")
        indexes = {symbol.name: index for index, symbol in enumerate(new.symbols)}

        def place(symbol: Symbol) -> Location:
            return (where / symbol.name).found_at(listed.child(indexes[symbol.name]))

        for symbol in symbols.removed:
            yield rules.ENUM_SYMBOL_REMOVED.at(where / symbol.name, old=symbol.name, enum=name)
        for symbol in symbols.added:
            yield rules.ENUM_SYMBOL_ADDED.at(place(symbol), new=symbol.name, enum=name)
        for before, after in symbols.kept:
            if before != after:
                label = f"symbol {after.name}"
                yield from compare_docs(before.doc, after.doc, label, place(after))
                yield from compare_properties(before.properties, after.properties, label, place(after))
        yield from compare_order([symbol.name for symbol in old.symbols], list(indexes), "symbols", where)

    def _typerefs(self, old: Typeref, new: Typeref, where: Location) -> Iterator[Finding]:
        if old.ref == new.ref:
            return
        before = {link.header.name: link for link in self.old.models.links(old.ref)}
        after = {link.header.name: link for link in self.new.models.links(new.ref)}
        name = new.header.name
        if before or after:
            yield rules.TYPEREF_CHAIN_CHANGED.at(where, old=spelled(old.ref), new=spelled(new.ref), typeref=name)
            dropped = _validators(link for key, link in before.items() if key not in after)
            gained = _validators(link for key, link in after.items() if key not in before)
            if dropped or gained:
                yield from compare_validators(dropped, gained, name, where)
        # Where the chains join, a change to their end belongs to a link that they share.
        if before.keys().isdisjoint(after):
            ends = self.old.models.underlying(old.ref), self.new.models.underlying(new.ref)
            yield from self.types(*ends, f"typeref {name}", where)

    def _unions(self, old: Union, new: Union, name: str, where: Location) -> Iterator[Finding]:
        before = {self.old.models.member_key(member): member for member in old.members}
        after = {self.new.models.member_key(member): member for member in new.members}
        if old.is_aliased != new.is_aliased and before.keys() - {"null"} and after.keys() - {"null"}:
            yield rules.UNION_ALIASING_CHANGED.at(where, old=spelled(old), new=spelled(new), name=name)
            return
        keys = pair_by(str, before, after)
        for key in keys.removed:
            yield rules.UNION_MEMBER_REMOVED.at(where / key, old=key, name=name)
        for key in keys.added:
            yield rules.UNION_MEMBER_ADDED.at(where / key, new=key, name=name)
        for key, _ in keys.kept:
            member = f"member {key}"
            yield from self.types(before[key].type, after[key].type, member, where / key)
            yield from compare_docs(before[key].doc, after[key].doc, member, where / key)
            yield from compare_properties(before[key].properties, after[key].properties, member, where / key)
        yield from compare_order(list(before), list(after), "members", where)

    def _unused(self) -> Iterator[Finding]:
        old, new = self.old, self.new
        for name in sorted(old.unused | new.unused):
            if name not in new.unused and name not in new.reached:
                where, event = Location(name, old.models.node(name), "canonical"), "removed"
            elif name not in old.unused and name not in old.reached:
                where, event = Location(name, new.models.node(name)), "added"
            elif old.models.by_name[name] != new.models.by_name[name]:
                where, event = Location(name, new.models.node(name)), "changed"
            else:
                continue
            yield rules.UNUSED_MODEL_CHANGED.at(where, new=event, name=name, event=event)

    def _unexplained(self, changed: set[str], found: list[Finding]) -> Iterator[Finding]:
        """The net under the rules: a model that differs is the subject of a finding, or uses a renamed model."""
        explained = {finding.subject.partition("/")[0] for finding in found}
        explained |= {finding.old for finding in found if finding.declaration is rules.FIELD_MOVED}
        new_names = {after for _, after in self._renames}
        for name in sorted(changed - explained):
            if new_names.isdisjoint(self.new.models.declarations[name].uses):
                from restcompat.pegasus.json_writer import alone

                old, new = alone(self.old.models, name), alone(self.new.models, name)
                where = Location(name, self.new.models.node(name))
                yield rules.UNCLASSIFIED_CHANGE.at(where, old=old, new=new, name=name, change=change_between(old, new))


def _validators(links: Iterable[Typeref]) -> dict[str, object]:
    declared = (link.header.properties["validate"].value for link in links if "validate" in link.header.properties)
    return {key: settings for each in declared if isinstance(each, dict) for key, settings in each.items()}
