"""How messages show a value that changed."""

from collections.abc import Iterable
from typing import Any

from restcompat.core.values import describe_change, listed, quoted, same_value

_LEAD = 20
_SHORT = 70


def change_between(old: Any, new: Any) -> str:
    """The rest of a sentence that starts with the name of the value. None stands for an absent one."""
    if old is None:
        return f"was added: {quoted(new)}"
    if new is None:
        return f"was removed; it was {quoted(old)}"
    before, after = side_by_side(old, new)
    if isinstance(old, dict | list) and max(len(before), len(after)) > _SHORT:
        return f"changed: {_inner_change(old, new)}"
    return f"changed from {before} to {after}"


def _inner_change(old: Any, new: Any) -> str:
    """Mostly one key changed, and saying so takes less time than to load deepdiff."""
    if isinstance(old, dict) and isinstance(new, dict):
        keys = [key for key in old | new if not same_value(old.get(key), new.get(key))]
        if len(keys) == 1:
            return f"{keys[0]} {change_between(old.get(keys[0]), new.get(keys[0]))}"
    return describe_change(old, new)


def side_by_side(old: Any, new: Any) -> tuple[str, str]:
    """Both values, quoted. Long texts are shown from just before their first difference."""
    if isinstance(old, str) and isinstance(new, str):
        alike = next((index for index, letter in enumerate(old) if letter != new[index : index + 1]), len(old))
        if alike > 2 * _LEAD:
            old, new = "…" + old[alike - _LEAD :], "…" + new[alike - _LEAD :]
    return quoted(old), quoted(new)


def listing(names: Iterable[object]) -> str:
    return f"[{listed(list(map(str, names)), 8)}]"


def displaced(old: list[Any], new: list[Any]) -> tuple[list[Any], list[Any]]:
    """Of two orders of the same items, the stretch in which they differ."""
    moved = [index for index, (before, after) in enumerate(zip(old, new, strict=True)) if before != after]
    return old[moved[0] : moved[-1] + 1], new[moved[0] : moved[-1] + 1]
