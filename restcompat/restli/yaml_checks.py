"""Slips that a restspec could hold, since Rest.li's Java front end rules them out before it writes one."""

from collections.abc import Collection

from restcompat.core.errors import unknown
from restcompat.files.document import Node
from restcompat.pegasus.json_reader import DOTTED_NAME
from restcompat.restli.restrictions import RESTRICTIONS
from restcompat.restli.restspec import by_name
from restcompat.restli.shapes import SHAPES, Many, One

_ANNOTATIONS = {name.lower(): name for name in (*RESTRICTIONS, "returnEntity", "deprecated")}
_STATUSES = range(100, 600)


def namespace_in(node: Node, usual: str) -> str:
    given = node.get("namespace")
    namespace = given.text().strip() if given else usual
    if given and namespace and not DOTTED_NAME.fullmatch(namespace):
        raise given.error(f'"{namespace}" is not a namespace: join names of letters, digits and underscores with dots')
    return namespace


def check_resource(part: Node, shape: str = "resource") -> None:
    """`part` is translated from a definition, and is valid as a restspec."""
    for key, value in part.value.items():
        holds = SHAPES[shape].get(key)
        if isinstance(holds, One):
            check_resource(part.child(key), holds.shape)
        elif isinstance(holds, Many):
            for item in part.child(key).items():
                check_resource(item, holds.shape)
        elif key == "annotations":
            for name, annotation in part.child(key).entries().items():
                _check_annotation(name, annotation, shape)
        elif key in ("status", "success"):
            for status in part.child(key).one_or_more():
                if status.value not in _STATUSES:
                    raise status.error(f"{status.value} is not an HTTP status")
        elif key == "value" and value < 1:
            raise part.error(f'"maxBatchSize" must be at least 1, but is {value}')
    if shape in ("collection", "association"):
        _check_finders(part)


def _check_annotation(name: str, annotation: Node, shape: str) -> None:
    """Any name is allowed, so a near miss of one that has a meaning would go unnoticed."""
    known = _ANNOTATIONS.get(name.lower().replace("_", "").replace("-", ""), name)
    if known != name:
        raise annotation.error(unknown("annotation", name, [known]))
    is_restriction = shape == "resource" and name in RESTRICTIONS
    if not isinstance(annotation.value, dict):
        example = "{value: [id]}" if is_restriction else "{}"
        raise annotation.mismatch("a mapping", f'; write "{name}: {example}", or leave it out')
    if is_restriction:
        annotation.allow_only(["value"])
        for path in annotation.require("value").items():
            path.text()


def _check_finders(body: Node) -> None:
    batch_finders = by_name(body, "batchFinders")
    for finder in [*by_name(body, "finders").values(), *batch_finders.values()]:
        _check_names(finder, "linkedBatchFinderName", "batch finder", batch_finders)
        _check_names(finder, "batchParam", "parameter", by_name(finder, "parameters"))
        if keys := by_name(body, "assocKeys"):
            _check_names(finder, "assocKey", "association key", keys)
            _check_names(finder, "assocKeys", "association key", keys)


def _check_names(finder: Node, key: str, kind: str, known: Collection[str]) -> None:
    for name in given.one_or_more() if (given := finder.get(key)) else []:
        if name.value not in known:
            raise name.error(unknown(kind, name.value, known))
