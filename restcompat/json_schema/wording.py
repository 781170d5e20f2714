"""The details of a finding that has an old and a new value."""

from typing import Any

from restcompat.core.values import quoted


def both_values(old: Any, new: Any) -> dict[str, Any]:
    """`old` and `new` for the fingerprint, and `before` and `after` for the message."""
    before, after = ("none" if value is None else quoted(value) for value in (old, new))
    return {"old": old, "new": new, "before": before, "after": after}
