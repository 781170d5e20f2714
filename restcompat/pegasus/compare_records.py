"""Compares records by the fields that they have on the wire, included ones too."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.core.pairing import pair_by_name
from restcompat.core.values import quoted
from restcompat.pegasus import rules
from restcompat.pegasus.compare_details import (
    compare_aliases,
    compare_docs,
    compare_order,
    compare_properties,
    property_change,
    value_of,
)
from restcompat.pegasus.models import Models
from restcompat.pegasus.types import Field, Record, Type, spelled
from restcompat.pegasus.wording import listing, side_by_side

CompareTypes = Callable[[Type, Type, str, Location], Iterator[Finding]]


class WireField(NamedTuple):
    name: str
    field: Field
    owner: str
    place: int
    """Its index among the fields of `owner`, the record that declares it."""
    holder: str
    """The record that a change is charged to: the owner, or the one that began or ceased to include the owner."""

    def where(self, models: Models, *, removed: bool = False) -> Location:
        origin = models.node(self.holder)
        if self.holder == self.owner and not removed:
            origin = origin.child("fields").child(self.place)
        return Location(f"{self.holder}/{self.name}", origin)


def compare_layout(old: Record, new: Record, where: Location) -> Iterator[Finding]:
    if old.includes != new.includes:
        yield rules.INCLUDES_CHANGED.at(
            where / "include",
            old=list(old.includes),
            new=list(new.includes),
            record=new.header.name,
            before=listing(old.includes),
            after=listing(new.includes),
        )
    before, after = ([field.name for field in record.fields] for record in (old, new))
    yield from compare_order(before, after, "fields", where)


def compare_wire_fields(
    old: Record, new: Record, old_models: Models, new_models: Models, compare_types: CompareTypes
) -> Iterator[Finding]:
    old_family, new_family = list(old_models.family(old)), list(new_models.family(new))
    lasting = {member.header.name for member, _ in old_family} & {member.header.name for member, _ in new_family}
    name = new.header.name
    own_before = {field.name: field for field in old.fields}
    untouched = {field.name for field in new.fields if own_before.get(field.name) == field}
    fields = pair_by_name(*(_wire_fields(family, lasting, name, untouched) for family in (old_family, new_family)))
    for gone in fields.removed:
        where, presence = gone.where(new_models, removed=True), _presence(gone.field)
        yield rules.FIELD_REMOVED.at(
            where, old=spelled(gone.field.type), record=gone.holder, field=gone.name, presence=presence
        )
    for added in fields.added:
        presence = _presence(added.field)
        rule = rules.REQUIRED_FIELD_ADDED if presence == "required" else rules.FIELD_ADDED
        where = added.where(new_models)
        yield rule.at(where, new=spelled(added.field.type), record=added.holder, field=added.name, presence=presence)
    for before, after in fields.kept:
        if before.holder != after.holder:
            yield rules.FIELD_MOVED.at(after.where(new_models), old=before.holder, new=after.holder, field=after.name)
        if before.field != after.field:
            yield from _compare_fields(before.field, after.field, after.holder, after.where(new_models), compare_types)


def _wire_fields(
    family: list[tuple[Record, Record]], lasting: set[str], head: str, skipped: set[str]
) -> Iterator[WireField]:
    holders: dict[str, str] = {}
    for member, includer in family:
        owner = member.header.name
        holder = head if member is includer else owner if owner in lasting else holders[includer.header.name]
        holders[owner] = holder
        for place, field in enumerate(member.fields):
            if field.name not in skipped:
                yield WireField(field.name, field, owner, place, holder)


def _compare_fields(
    old: Field, new: Field, record: str, where: Location, compare_types: CompareTypes
) -> Iterator[Finding]:
    name = f"field {new.name}"
    yield from compare_types(old.type, new.type, name, where)
    yield from _compare_presence(old, new, record, where)
    yield from compare_docs(old.doc, new.doc, name, where)
    yield from compare_properties(old.properties, new.properties, name, where)
    yield from compare_aliases(old.aliases, new.aliases, name, where)
    if old.order != new.order:
        yield property_change("order", old.order, new.order, name, where)


def _compare_presence(old: Field, new: Field, record: str, where: Location) -> Iterator[Finding]:
    before, after = value_of(old.default), value_of(new.default)
    if old.optional != new.optional:
        rule = rules.FIELD_MADE_OPTIONAL if new.optional else rules.FIELD_MADE_REQUIRED
        yield rule.at(where, old=_presence(old), new=_presence(new), record=record, field=new.name)
        if not (old.default and new.default):
            return
    if old.default == new.default:
        return
    if new.optional or (old.default and new.default):
        was, now = side_by_side(before, after)
        was, now = was if old.default else "none", now if new.default else "none"
        yield rules.DEFAULT_CHANGED.at(
            where, old=before, new=after, record=record, field=new.name, before=was, after=now
        )
    elif new.default:
        yield rules.DEFAULT_ADDED.at(where, new=after, record=record, field=new.name, value=quoted(after))
    else:
        yield rules.DEFAULT_REMOVED.at(where, old=before, record=record, field=new.name, value=quoted(before))


def _presence(field: Field) -> str:
    return "optional" if field.optional else "defaulted" if field.default else "required"
