"""Free-form JSON values: comparing them, and quoting them in a message."""

import json
from collections.abc import Sequence
from typing import Any


def same_value(old: Any, new: Any) -> bool:
    """JSON equality: key order is free and `1` is `1.0`, but unlike for Python, `1` is not `true`."""
    pending = [(old, new)]
    while pending:
        left, right = pending.pop()
        if left is right:
            continue
        if type(left) is dict:
            if type(right) is not dict or left.keys() != right.keys():
                return False
            pending += [(value, right[key]) for key, value in left.items()]
        elif type(left) is list:
            if type(right) is not list or len(left) != len(right):
                return False
            pending += zip(left, right, strict=True)
        elif left != right or (type(left) is bool) != (type(right) is bool):
            return False
    return True


def quoted(value: Any, limit: int = 80) -> str:
    """The value as JSON on one line, cut to `limit` characters."""
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def listed(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def describe_change(old: Any, new: Any, most: int = 3) -> str:
    """Says in a line where two unequal values differ. It loads deepdiff, so call it only for a finding."""
    if type(old) is not type(new) or not isinstance(old, dict | list):
        return f"{quoted(old)} became {quoted(new)}"

    from deepdiff import DeepDiff

    parts = []
    changes = DeepDiff(old, new, view="tree", ignore_private_variables=False, threshold_to_diff_deeper=0)
    for kind, places in changes.items():
        for place in places:
            path = "/".join(map(str, place.path(output_format="list") or ()))
            if kind.endswith("_added"):
                parts.append(f"{path} is new: {quoted(place.t2)}")
            elif kind.endswith("_removed"):
                parts.append(f"{path} is gone (was {quoted(place.t1)})")
            else:
                parts.append(f"{path}: {quoted(place.t1)} became {quoted(place.t2)}")
    parts.sort()
    more = f"; and {len(parts) - most} more" if len(parts) > most else ""
    return "; ".join(parts[:most]) + more or f"{quoted(old)} became {quoted(new)}"
