"""A glance at a schema, for the parts of an operation whose spelling on the wire depends on it."""

from typing import Literal

from restcompat.openapi.description import Part

Shape = Literal["scalar", "array", "object"]

_ANY: frozenset[Shape] = frozenset({"scalar", "array", "object"})
_BINARY_KEYWORDS = {"type", "format", "contentMediaType", "description", "title", "example", "examples"}


def shapes_of(schema: Part | None) -> frozenset[Shape]:
    """The shapes that its values may have; all of them where it doesn't say."""
    shapes: set[Shape] = set()
    for part in parts_of(schema, ("allOf", "anyOf", "oneOf")):
        for name in part.texts("type"):
            if name != "null":
                shapes.add("array" if name == "array" else "object" if name == "object" else "scalar")
    return frozenset(shapes) or _ANY


def properties_of(schema: Part | None) -> tuple[dict[str, Part], set[str]]:
    """An object's properties, and the names of those that are required."""
    parts = parts_of(schema, ("allOf",))
    properties = {name: member for part in parts for name, member in part.child("properties").entries().items()}
    return properties, {name for part in parts for name in part.texts("required")}


def is_any_bytes(schema: Part | None) -> bool:
    """Whether this says no more than "a file", which each version spells in its own way."""
    if schema is None:
        return True
    part = schema.resolved()
    return (
        part.value is not False
        and part.mapping.keys() <= _BINARY_KEYWORDS
        and part.texts("type") in ([], ["string"], ["file"])
        and part.text("format") in ("", "binary")
    )


def parts_of(schema: Part | None, keywords: tuple[str, ...]) -> list[Part]:
    """The schema, and all that it leads to through `$ref` and these keywords."""
    parts = [] if schema is None else [schema]
    seen = set()
    for part in parts:
        for inner in (part.resolved(), *(item for keyword in keywords for item in part.child(keyword).items())):
            if inner is not part and inner.steps not in seen:
                seen.add(inner.steps)
                parts.append(inner)
    return parts
