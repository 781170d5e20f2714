"""Compares annotations. Three of them change what a client may send or will receive."""

from typing import Any

from restcompat.core.location import Location
from restcompat.core.values import same_value
from restcompat.pegasus.compare import Version
from restcompat.pegasus.types import Container, Record, Type, Union
from restcompat.pegasus.wording import change_between
from restcompat.restli import rules
from restcompat.restli.edit import Parts, Verdicts
from restcompat.restli.restspec import type_of

_RESTRICTIONS = ("readOnly", "createOnly")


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
    if parts.shape != "resource" or name not in _RESTRICTIONS:
        return
    before, after = _paths(old), _paths(new)
    for path in sorted(after - before):
        if _may_have(parts.models.old, type_of(parts.old.value, "schema"), path):
            yield rules.FIELD_RESTRICTION_ADDED.at(where / path, new=path, restriction=name)
    for path in sorted(before - after):
        if _may_have(parts.models.new, type_of(parts.new.value, "schema"), path):
            yield rules.FIELD_RESTRICTION_REMOVED.at(where / path, old=path, restriction=name)


def _paths(annotation: Any) -> set[str]:
    paths = annotation.get("value") if isinstance(annotation, dict) else annotation
    listed = paths if isinstance(paths, list) else [paths]
    return {path.strip("/") for path in listed if isinstance(path, str)}


def _may_have(version: Version, entity: Type | None, path: str) -> bool:
    """Whether the path leads to a field of the entity. Without the models, it must be taken to."""
    models = version.models
    if isinstance(entity, str) and not version.model(entity):
        return True
    for step in path.split("/"):
        if entity is None:
            break
        end, model = models.underlying(entity), models.model_behind(entity)
        if isinstance(model, Record):
            entity = field.type if (field := models.all_fields(model).get(step)) else None
        elif isinstance(end, Union):
            entity = next((member.type for member in end.members if models.member_key(member) == step), None)
        else:
            entity = end.element if isinstance(end, Container) else None
    return entity is not None
