"""Paths compare undecoded, apart from the characters that a client escapes of its own accord."""

import re
from urllib.parse import unquote

# A blank, one of "<>\^`{|}, or a byte outside ASCII.
_FORCED_ESCAPES = re.compile(r"(?:%(?:2[02]|3[CE]|5[CE]|60|7[B-D]|[89A-F][0-9A-F]))+", re.IGNORECASE)


def as_typed(path: str) -> str:
    return _FORCED_ESCAPES.sub(lambda found: unquote(found[0], errors="surrogateescape"), path)


def spellings(path: str) -> tuple[str, ...]:
    """A rule may be written for either: `/tea pots` or `/tea%20pots`."""
    return (path, as_typed(path)) if "%" in path else (path,)
