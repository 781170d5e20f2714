"""The annotations `readOnly` and `createOnly`, which list paths to fields of a resource's entity."""

from collections.abc import Iterator
from typing import Any

from restcompat.core.errors import unknown
from restcompat.files.document import Node
from restcompat.pegasus.models import Models
from restcompat.pegasus.types import Container, Record, Type, Union
from restcompat.restli.restspec import type_of
from restcompat.restli.shapes import KINDS

RESTRICTIONS = ("readOnly", "createOnly")


def paths_in(annotation: Any) -> set[str]:
    paths = annotation.get("value") if isinstance(annotation, dict) else annotation
    listed = paths if isinstance(paths, list) else [paths]
    return {path.strip("/") for path in listed if isinstance(path, str)}


def dead_end(models: Models, entity: Type, path: str) -> tuple[str, list[str]] | None:
    """The first step of a path that leads nowhere, with the steps that could stand there."""
    for step in path.split("/"):
        end, model = models.underlying(entity), models.model_behind(entity)
        onward: dict[str, Type] = {}
        if isinstance(model, Record):
            onward = {name: field.type for name, field in models.all_fields(model).items()}
        elif isinstance(end, Union):
            onward = {models.member_key(member): member.type for member in end.members}
        elif isinstance(end, Container):
            onward = {step: end.element}
        if step not in onward:
            return step, list(onward)
        entity = onward[step]
    return None


def idle_restrictions(resource: Node, models: Models) -> Iterator[str]:
    """A note for each path that names no field. An error would hide the finding for a field that was just removed."""
    annotations, entity = resource.value.get("annotations", {}), type_of(resource.value, "schema")
    for name in RESTRICTIONS:
        for path in sorted(paths_in(annotations.get(name))):
            if entity and (fault := dead_end(models, entity, path)):
                place = resource.child("annotations").child(name)
                yield str(place.error(f'the {name} path "{path}" restricts nothing: {unknown("field", *fault)}'))
    kind = next(filter(resource.value.__contains__, KINDS))
    if kind != "actionsSet" and "subresources" in resource.value[kind]["entity"]:
        for child in resource.child(kind).child("entity").child("subresources").items():
            yield from idle_restrictions(child, models)
