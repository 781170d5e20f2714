"""Which kind of object sits where in a document, so that a `$ref` is told from data that only looks like one.

A kind is a name. `kind[]` is a list of that kind, and `kind{}` is a mapping of names to it.
"""

from functools import lru_cache

from restcompat.files.document import Steps

METHODS = ("get", "put", "post", "delete", "options", "head", "patch", "trace")

_ANY_KEY = "*"
_TEXT = {"description": "text"}
_PAYLOAD = {**_TEXT, "schema": "schema", "examples": "example{}", "example": "sample"}
_PARAMETER = {**_PAYLOAD, "content": "media type{}", "items": "items", "enum": "values"}
_SUBSCHEMAS = (
    *("items", "additionalItems", "unevaluatedItems", "contains", "additionalProperties", "unevaluatedProperties"),
    *("propertyNames", "not", "if", "then", "else", "contentSchema"),
)
_SCHEMA_LISTS = ("allOf", "anyOf", "oneOf", "prefixItems")
_SCHEMA_MAPS = ("properties", "patternProperties", "dependentSchemas", "dependencies", "$defs", "definitions")

COMPONENT_SECTIONS = {
    "schema": "schemas",
    "parameter": "parameters",
    "response": "responses",
    "request body": "requestBodies",
    "header": "headers",
    "example": "examples",
    "link": "links",
    "callback": "callbacks",
    "security scheme": "securitySchemes",
}
SWAGGER_SECTIONS = {"schema": "definitions", "parameter": "parameters", "response": "responses"}

DOCUMENTATION = frozenset({"text", "sample", "example", "example{}", "link", "link{}", "tag", "tag[]", "info"})
"""Kinds that mean nothing on the wire."""

_MEMBERS: dict[str, dict[str, str]] = {
    "document": {
        **{section: f"{kind}{{}}" for kind, section in SWAGGER_SECTIONS.items()},
        "info": "info",
        "tags": "tag[]",
        "servers": "server[]",
        "security": "requirement[]",
        "securityDefinitions": "security scheme{}",
        "paths": "paths",
        "webhooks": "path item{}",
        "x-webhooks": "path item{}",
        "components": "components",
    },
    "components": {
        **{section: f"{kind}{{}}" for kind, section in COMPONENT_SECTIONS.items()},
        "pathItems": "path item{}",
        "x-pathItems": "path item{}",
    },
    "info": _TEXT,
    "tag": _TEXT,
    "paths": {_ANY_KEY: "path item"},
    "callback": {_ANY_KEY: "path item"},
    "path item": {**dict.fromkeys(METHODS, "operation"), "parameters": "parameter[]", "servers": "server[]"},
    "operation": {
        **_TEXT,
        "parameters": "parameter[]",
        "requestBody": "request body",
        "responses": "responses",
        "callbacks": "callback{}",
        "servers": "server[]",
        "security": "requirement[]",
    },
    "responses": {_ANY_KEY: "response"},
    "response": {**_TEXT, "schema": "schema", "content": "media type{}", "headers": "header{}", "links": "link{}"},
    "request body": {**_TEXT, "content": "media type{}"},
    "media type": {**_PAYLOAD, "encoding": "encoding{}"},
    "encoding": {"headers": "header{}"},
    "parameter": _PARAMETER,
    "header": _PARAMETER,
    "items": {"items": "items", "enum": "values"},
    "schema": {
        **_TEXT,
        **dict.fromkeys(_SUBSCHEMAS, "schema"),
        **dict.fromkeys(_SCHEMA_LISTS, "schema[]"),
        **dict.fromkeys(_SCHEMA_MAPS, "schema{}"),
        "discriminator": "discriminator",
        "enum": "values",
        "example": "sample",
    },
    "discriminator": {"mapping": "mapping"},
}


@lru_cache(maxsize=4096)
def kind_of_member(kind: str, step: str | int) -> str | None:
    """What an object of this kind holds at `step`. None for free-form data and for unknown keys."""
    if isinstance(step, int):
        # Older drafts write a tuple's `items` as a list where one schema usually is.
        return kind[:-2] if kind.endswith("[]") else kind if kind == "schema" else None
    if kind.endswith("{}"):
        return kind[:-2]
    members = _MEMBERS.get(kind)
    if members is None:
        return None
    return members.get(step) or (None if step.startswith("x-") else members.get(_ANY_KEY))


def kind_at(steps: Steps) -> str | None:
    kind: str | None = "document"
    for step in steps:
        kind = kind and kind_of_member(kind, step)
    return kind
