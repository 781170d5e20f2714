"""What a scalar means in YAML 1.2: `off`, `NO` and dates are text."""

import math
import re
from functools import lru_cache
from typing import Any

MAY_BE_TYPED = frozenset(["", *"0123456789+-.~nNtTfF"])
"""A plain scalar that starts with any other character is text."""

_WORDS: dict[str, bool | None] = {
    **dict.fromkeys(["", "~", "null", "Null", "NULL"]),
    **dict.fromkeys(["true", "True", "TRUE"], True),
    **dict.fromkeys(["false", "False", "FALSE"], False),
}
# `.inf` and `.nan` stay text, because JSON cannot hold them.
_NUMBER = re.compile(
    r"([-+]?[0-9]+)|(0o[0-7]+|0x[0-9a-fA-F]+)|[-+]?(?:\.[0-9]+|[0-9]+(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?"
)
_STANDARD_TAG = "tag:yaml.org,2002:"
_LONGEST_NUMBER = 1000


@lru_cache(maxsize=1024)
def plain_value(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    number = _NUMBER.fullmatch(text) if len(text) <= _LONGEST_NUMBER else None
    if number is None:
        return text
    if number[1] or number[2]:
        return int(text, 10 if number[1] else 0)
    return float(text) if math.isfinite(float(text)) else text


def tagged_value(tag: str, text: str) -> Any:
    name = tag.removeprefix(_STANDARD_TAG)
    if name in ("!", "str", "binary", "timestamp"):
        return text
    if name in ("int", "float", "bool", "null"):
        return plain_value(text)
    raise ValueError(f'the YAML tag "{tag.replace(_STANDARD_TAG, "!!")}" is not supported; write the value itself')
