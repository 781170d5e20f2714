"""Finds the few places of a root document that bundling has to look at, in one quick pass."""

from collections.abc import Collection
from typing import Any

from restcompat.openapi.grammar import members_of

_CONTAINERS = frozenset({dict, list})


def unsettled_in(root: dict[str, Any], plain: Collection[str], referable: Collection[str]) -> set[int]:
    """The identity of each container that holds, at any depth, a reference or an `$id` to be dealt with.

    A reference needs nothing if its text is among `plain`, and the kind at its place among `referable`.
    """
    found = set()

    def scan(container: Any, kind: str) -> bool:
        by_key, at_other_keys, in_a_list = members_of(kind)
        is_unsettled = False
        if type(container) is dict:
            for key, member in container.items():
                if type(member) in _CONTAINERS and (inner := by_key.get(key, at_other_keys)) and scan(member, inner):
                    is_unsettled = True
            if "$ref" in container:
                reference = container["$ref"]
                is_unsettled |= not (type(reference) is str and reference in plain and kind in referable)
            is_unsettled = is_unsettled or "$id" in container or kind == "mapping"
        elif in_a_list:
            for member in container:
                if type(member) in _CONTAINERS and scan(member, in_a_list):
                    is_unsettled = True
        if is_unsettled:
            found.add(id(container))
        return is_unsettled

    scan(root, "document")
    return found
