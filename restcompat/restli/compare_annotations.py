"""Compares annotations. Three of them change what a client may send or will receive."""

from typing import Any

from restcompat.core.location import Location
from restcompat.core.values import same_value
from restcompat.pegasus.compare import Version
from restcompat.pegasus.types import Type
from restcompat.pegasus.wording import change_between
from restcompat.restli import rules
from restcompat.restli.parts import Parts, Verdicts
from restcompat.restli.restrictions import RESTRICTIONS, dead_end, paths_in
from restcompat.restli.restspec import type_of


def compare_annotations(parts: Parts) -> Verdicts:
    old, new = parts.values("annotations", {})
    for name in sorted(old.keys() | new.keys()):
        before, after = old.get(name), new.get(name)
        if name in old and name in new and same_value(before, after):
            continue
        where = parts.at("annotations") / name
        if name in new:
            where = where.found_at(parts.new.child("annotations").child(name))
        if name == "returnEntity" and name not in new and parts.shape == "method":
            yield rules.RETURN_ENTITY_REMOVED.at(where, owner=parts.label)
        elif breaks := list(_compare_restrictions(parts, name, before, after, where)):
            yield from breaks
        else:
            change = change_between(before, after)
            yield rules.ANNOTATION_CHANGED.at(where, old=before, new=after, key=name, owner=parts.label, change=change)


def _compare_restrictions(parts: Parts, name: str, old: Any, new: Any, where: Location) -> Verdicts:
    """A restriction may come with a new field and go with an old one, but not change on a field that stays."""
    if parts.shape != "resource" or name not in RESTRICTIONS:
        return
    before, after = paths_in(old), paths_in(new)
    for path in sorted(after - before):
        if _may_have(parts.models.old, type_of(parts.old.value, "schema"), path):
            yield rules.FIELD_RESTRICTION_ADDED.at(where / path, new=path, restriction=name)
    for path in sorted(before - after):
        if _may_have(parts.models.new, type_of(parts.new.value, "schema"), path):
            yield rules.FIELD_RESTRICTION_REMOVED.at(where / path, old=path, restriction=name)


def _may_have(version: Version, entity: Type | None, path: str) -> bool:
    """Without the models, a path must be taken to lead to a field."""
    if entity is None:
        return False
    return (isinstance(entity, str) and not version.model(entity)) or dead_end(version.models, entity, path) is None
