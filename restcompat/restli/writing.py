"""The bytes of a resource's two files. They are Rest.li's, and never change."""

from typing import Any

from restcompat.files.tree import refuse_oversized
from restcompat.pegasus.java_json import printed, reordered, sorted_keys
from restcompat.pegasus.json_writer import models_list
from restcompat.pegasus.models import Models
from restcompat.restli.contract import IDL, SNAPSHOT
from restcompat.restli.restspec import Restspec
from restcompat.restli.shapes import ANNOTATIONS, SHAPES, Many, One


def written(restspec: Restspec, models: Models) -> dict[str, bytes]:
    """By suffix."""
    schema = _in_written_order(restspec.root.value)
    snapshot = printed({"models": models_list(models, restspec.listed), "schema": schema})
    refuse_oversized(len(snapshot), f"the snapshot of {restspec.name}")
    return {SNAPSHOT: snapshot, IDL: printed(schema)}


def _in_written_order(part: dict[str, Any], shape: str = "resource") -> dict[str, Any]:
    """A copy of a valid part with its known keys in order, and after them the others, sorted."""
    keys = SHAPES[shape]
    written = {}
    for key in filter(part.__contains__, keys):
        holds, value = keys[key], part[key]
        if isinstance(holds, One):
            value = _in_written_order(value, holds.shape)
        elif isinstance(holds, Many):
            value = [_in_written_order(item, holds.shape) for item in value]
        elif holds is ANNOTATIONS:
            value = reordered(value, sorted_keys)
        written[key] = value
    if len(written) < len(part):
        written |= reordered({key: value for key, value in part.items() if key not in keys}, sorted_keys)
    return written
