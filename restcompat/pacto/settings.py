"""Where a configuration schema means more than the schema of a request does."""

from collections.abc import Iterator
from typing import Any

from restcompat.files.document import Steps
from restcompat.openapi.description import Part

_WALKED = ("type", "properties", "items")
_HOLDS_VALUES = ("const", "enum", "default", "examples")
_HOLDS_NAMES = ("properties", "patternProperties", "dependentSchemas", "$defs", "definitions", "schemas")


def without_read_only(value: Any) -> Any:
    """A request leaves out its `readOnly` properties, but validators check such a setting like any other."""
    if isinstance(value, list):
        return [without_read_only(item) for item in value]
    if not isinstance(value, dict):
        return value
    return {key: _keyword_without_read_only(key, child) for key, child in value.items() if key != "readOnly"}


def _keyword_without_read_only(keyword: str, value: Any) -> Any:
    if keyword in _HOLDS_NAMES and isinstance(value, dict):
        return {name: without_read_only(schema) for name, schema in value.items()}
    return value if keyword in _HOLDS_VALUES else without_read_only(value)


def undeclared_settings(old: Part, new: Part) -> Iterator[tuple[tuple[str, ...], Part]]:
    """The path and old schema of each setting that is no longer declared, even where its value is still admitted."""
    pending: list[tuple[tuple[str, ...], list[Part], list[Part]]] = [((), [old], [new])]
    seen = set()
    for path, old_schemas, new_schemas in pending:
        before, after = _applied(old_schemas), _applied(new_schemas)
        pair = _declaring(before), _declaring(after)
        if pair in seen:
            continue
        seen.add(pair)
        if _admits(after, "object"):
            kept = _declared(after)
            for name, schemas in _declared(before).items():
                if name in kept:
                    pending.append(((*path, name), schemas, kept[name]))
                else:
                    yield (*path, name), schemas[0]
        if _admits(after, "array") and (items := _keyword(before, "items")):
            pending.append(((*path, "[]"), items, _keyword(after, "items")))


def _applied(schemas: list[Part]) -> list[Part]:
    """These schemas, and all others that may apply to the same value."""
    found: dict[Steps, Part] = {}
    pending = list(schemas)
    for part in pending:
        if part.steps not in found:
            found[part.steps] = part
            pending += [part.resolved(), *_keyword([part], "then"), *_keyword([part], "else")]
            pending += part.child("dependentSchemas").entries().values()
            pending += [branch for keyword in ("allOf", "anyOf", "oneOf") for branch in part.child(keyword).items()]
    return list(found.values())


def _declaring(schemas: list[Part]) -> frozenset[Steps]:
    """The same for every route to a shared or recursive definition."""
    return frozenset(part.steps for part in schemas if not part.mapping.keys().isdisjoint(_WALKED))


def _admits(schemas: list[Part], type_name: str) -> bool:
    types = [name for part in schemas for name in part.texts("type")]
    return not types or type_name in types


def _declared(schemas: list[Part]) -> dict[str, list[Part]]:
    declared: dict[str, list[Part]] = {}
    for properties in _keyword(schemas, "properties"):
        for name, schema in properties.entries().items():
            declared.setdefault(name, []).append(schema)
    return declared


def _keyword(schemas: list[Part], keyword: str) -> list[Part]:
    return [part.child(keyword) for part in schemas if keyword in part.mapping]
