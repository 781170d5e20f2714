"""A value as text: for a matcher to judge, or for a message."""

import json
from typing import Any

from restcompat.core.values import quoted

TYPE_NAMES = {
    dict: "an object",
    list: "an array",
    str: "a string",
    bytes: "bytes",
    bool: "a boolean",
    int: "a number",
    float: "a number",
    type(None): "null",
}


def as_text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def shown(value: Any) -> str:
    """A value for a message, at a cost that does not grow with its size."""
    if isinstance(value, bytes):
        return quoted(value[:80].decode()) if value.isascii() else f"{len(value):,} bytes"
    if isinstance(value, dict | list) and value:
        return TYPE_NAMES[type(value)]
    return quoted(value[:80] if isinstance(value, str) else value)
