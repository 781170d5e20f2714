"""How messages show a value that changed."""

from collections.abc import Iterable
from typing import Any

from restcompat.core.values import describe_change, listed, quoted

_LEAD = 20
_SHORT = 70


def change_between(old: Any, new: Any) -> str:
    """None stands for an absent value. Long texts are shown from just before their first difference."""
    if old is None:
        return f"it is new: {quoted(new)}"
    if new is None:
        return f"it is gone (was {quoted(old)})"
    if isinstance(old, str) and isinstance(new, str):
        alike = next((index for index, letter in enumerate(old) if letter != new[index : index + 1]), len(old))
        if alike > 2 * _LEAD:
            old, new = "…" + old[alike - _LEAD :], "…" + new[alike - _LEAD :]
    if max(len(quoted(old)), len(quoted(new))) <= _SHORT:
        return f"{quoted(old)} became {quoted(new)}"
    return describe_change(old, new)


def listing(names: Iterable[object]) -> str:
    return f"[{listed(list(map(str, names)), 8)}]"


def displaced(old: list[Any], new: list[Any]) -> tuple[list[Any], list[Any]]:
    """Of two orders of the same items, the stretch in which they differ."""
    moved = [index for index, (before, after) in enumerate(zip(old, new, strict=True)) if before != after]
    return old[moved[0] : moved[-1] + 1], new[moved[0] : moved[-1] + 1]
