"""The components that a discriminator can select: those in its `mapping`, and those that extend its schema."""

from collections.abc import Iterator
from typing import Any

from restcompat.json_schema.references import pointer_to
from restcompat.json_schema.schema import COMPONENT_FOLDERS, Schema, Version


def mapped_subtypes(union: Schema) -> dict[str, Schema]:
    """What each value in a discriminator's `mapping` selects."""
    mapping = union.keywords["discriminator"].get("mapping")
    listed = mapping.items() if isinstance(mapping, dict) else ()
    return {value: target for value, name in listed if (target := union.version.find(mapped_reference(name)))}


def mapped_reference(name: Any) -> str:
    """A `mapping` holds references, or the bare names of components."""
    return name if isinstance(name, str) and name.startswith("#") else pointer_to(("components", "schemas", str(name)))


def heirs_of(parent: Schema) -> list[str]:
    """References to the components that extend `parent` by `allOf`, at any remove."""
    children = _children_by_base(parent.version)
    line = [pointer_to(parent.steps)]
    seen = set(line)
    for ancestor in line:
        line += [heir for heir in children.get(ancestor, ()) if heir not in seen]
        seen.update(children.get(ancestor, ()))
    return sorted(line[1:])


def _children_by_base(version: Version) -> dict[str, list[str]]:
    children: dict[str, list[str]] | None = version.derived.get(_children_by_base)
    if children is None:
        children = version.derived[_children_by_base] = {}
        for reference, base in _extensions(version):
            children.setdefault(base, []).append(reference)
    return children


def _extensions(version: Version) -> Iterator[tuple[str, str]]:
    for folder in COMPONENT_FOLDERS:
        components = version.find(pointer_to(folder))
        for name, raw in components.raw.items() if components and isinstance(components.raw, dict) else ():
            parts = raw.get("allOf") if isinstance(raw, dict) else None
            for part in parts if isinstance(parts, list) else ():
                if isinstance(part, dict) and (base := version.find(str(part.get("$ref", "#")))):
                    yield pointer_to((*folder, name)), pointer_to(base.steps)
