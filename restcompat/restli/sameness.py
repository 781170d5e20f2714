"""Quick ways to see that two parts of a file are the same, which lets the work follow the change."""

import marshal
from typing import Any

from restcompat.core.values import same_value

# Later versions of the format also record which objects are shared.
_PLAIN_FORMAT = 2


def identical(old: Any, new: Any) -> bool:
    """Equal, with the keys in one order. Unlike `==` it tells 1 from true, at nearly its speed."""
    try:
        return old is new or (old == new and marshal.dumps(old, _PLAIN_FORMAT) == marshal.dumps(new, _PLAIN_FORMAT))
    except (RecursionError, ValueError):  # Too deep to tell.
        return False


def unchanged(old: Any, new: Any) -> bool:
    """`same_value`, only faster on parts of a restspec."""
    return bool(old == new) and (type(old) is str or identical(old, new) or same_value(old, new))
