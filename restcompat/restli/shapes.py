"""The objects of a restspec: their keys, in the order that Rest.li writes them, and what each key holds."""

from typing import NamedTuple


class One(NamedTuple):
    shape: str


class Many(NamedTuple):
    """A list of objects, which `identity` tells apart."""

    shape: str
    identity: str = "name"


class ListOf(NamedTuple):
    item: type


TYPE = "a type, as text"
ANNOTATIONS = "a mapping of free-form values"
KINDS = ("collection", "association", "actionsSet", "simple")
ENTITY_TYPES = ("STRUCTURED_DATA", "UNSTRUCTURED_DATA")

_ERRORS = {"serviceErrors": Many("service error", "code")}
_OPERATION = {"annotations": ANNOTATIONS, **_ERRORS, "success": ListOf(int)}
_QUERY = {"javaMethodName": str, "doc": str, "parameters": Many("parameter"), "metadata": One("metadata")}
_FINDER = {
    **_OPERATION,
    "name": str,
    **_QUERY,
    "assocKey": str,
    "assocKeys": ListOf(str),
    "pagingSupported": bool,
    "linkedBatchFinderName": str,
}
_METHODS = {"supports": ListOf(str), "methods": Many("method", "method")}
_ACTIONS = {"actions": Many("action")}
_KEYED = {
    "alternativeKeys": Many("alternative key"),
    **_METHODS,
    "finders": Many("finder"),
    "batchFinders": Many("batch finder"),
    **_ACTIONS,
    "entity": One("entity"),
}

SHAPES: dict[str, dict[str, object]] = {
    "resource": {
        "annotations": ANNOTATIONS,
        **dict.fromkeys(["name", "namespace", "d2ServiceName", "path"], str),
        "schema": TYPE,
        **dict.fromkeys(["entityType", "doc", "resourceClass"], str),
        **{kind: One(kind) for kind in KINDS},
    },
    "collection": {**_ERRORS, "identifier": One("key"), **_KEYED},
    "association": {**_ERRORS, "identifier": str, "assocKeys": Many("association key"), **_KEYED},
    "simple": {**_ERRORS, **_METHODS, **_ACTIONS, "entity": One("entity")},
    "actionsSet": {**_ERRORS, **_ACTIONS},
    "entity": {"path": str, **_ACTIONS, "subresources": Many("resource")},
    "key": {"name": str, "type": TYPE, "params": TYPE},
    "association key": {"name": str, "type": TYPE},
    "alternative key": {"name": str, "doc": str, "type": TYPE, "keyCoercer": str},
    "method": {**_OPERATION, "method": str, **_QUERY, "pagingSupported": bool, "maxBatchSize": One("batch size")},
    "finder": _FINDER,
    "batch finder": {**_FINDER, "batchParam": str, "maxBatchSize": One("batch size")},
    "action": {
        **_OPERATION,
        "name": str,
        "javaMethodName": str,
        "readOnly": bool,
        "doc": str,
        "parameters": Many("parameter"),
        "returns": TYPE,
        "throws": ListOf(str),
    },
    "parameter": {
        "annotations": ANNOTATIONS,
        "name": str,
        "type": TYPE,
        "items": TYPE,
        "optional": bool,
        "default": str,
        "doc": str,
    },
    "metadata": {"type": TYPE},
    "batch size": {"value": int, "validate": bool},
    "service error": {"status": int, "code": str, "message": str, "errorDetailType": TYPE, "parameters": ListOf(str)},
}

REQUIRED = {
    "resource": ("name", "path"),
    "collection": ("identifier", "supports", "entity"),
    "association": ("assocKeys", "supports", "entity"),
    "simple": ("supports", "entity"),
    "actionsSet": ("actions",),
    "entity": ("path",),
    "key": ("name", "type"),
    "association key": ("name", "type"),
    "alternative key": ("name", "type", "keyCoercer"),
    "method": ("method",),
    "finder": (),
    "batch finder": ("batchParam",),
    "action": ("name",),
    "parameter": ("name", "type"),
    "metadata": ("type",),
    "batch size": ("value",),
    "service error": ("status", "code"),
}
