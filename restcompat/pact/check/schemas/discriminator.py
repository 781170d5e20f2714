"""Picks the branch of a `oneOf` that an object's discriminator names."""

from contextlib import suppress
from typing import Any

from restcompat.core.values import same_value
from restcompat.json_schema.references import BrokenReferenceError, Placed, pointer_tokens
from restcompat.pact.check.schemas.shape import Shape, listed, mapping_at


def discriminator_of(holder: Placed) -> str | None:
    """The property's name. Without a `oneOf` beside it, a discriminator has nothing to pick from."""
    name = mapping_at(holder, "discriminator").get("propertyName")
    return name if type(name) is str and "oneOf" in holder.value else None


def branches_named(shape: Shape, holder: Placed, name: str, tag: Any) -> list[Placed]:
    """By the mapping, else by the value that a branch fixes for the property, else by the branch's own name."""
    branches = listed(holder, "oneOf")
    mapped = mapping_at(holder.child("discriminator"), "mapping")
    if type(tag) is str and type(target := mapped.get(tag)) is str:
        if by_reference := [branch for branch in branches if target in (_reference(branch), _name(branch))]:
            return by_reference
        with suppress(BrokenReferenceError):
            return [shape.shapes.target_of(target)]
    by_value = [branch for branch in branches if _fixes(shape.branch(branch).member(name), tag)]
    return [branch for branch in by_value or branches if _name(branch) == tag] or by_value


def _fixes(member: Shape, tag: Any) -> bool:
    enums = [part.value["enum"] for part in member.having("enum")]
    return bool(enums) and all(any(same_value(tag, symbol) for symbol in symbols) for symbols in enums)


def _reference(branch: Placed) -> str:
    return str(branch.value.get("$ref", "")) if type(branch.value) is dict else ""


def _name(branch: Placed) -> str:
    return "".join(pointer_tokens(_reference(branch))[-1:])
