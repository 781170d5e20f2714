"""The grammar of a dependency's `compatibility`, which is that of Go's Masterminds/semver.

range       = alternative ("||" alternative)*
alternative = term (("," | space) term)*
term        = version " - " version | operator? version
"""

import re

from restcompat.core.values import quoted

_PART = r"(?:[0-9]+|[xX*])"
_LABELS = r"[0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*"
_VERSION = rf"v?{_PART}(?:\.{_PART}){{0,2}}(?:-{_LABELS})?(?:\+{_LABELS})?"
_OPERATOR = r"(?:!=|>=|=>|<=|=<|~>|[=><~^])"
_TERM = rf"(?:{_VERSION}\s+-\s+|{_OPERATOR}\s*)?{_VERSION}(?:\s*,\s*(?=\S)|\s+|\Z)"


def range_problem(text: str) -> str | None:
    """Why `text` is no range of versions; None where it is one."""
    term = re.compile(_TERM, re.ASCII)
    for alternative in map(str.strip, text.split("||")):
        offset = 0
        while found := term.match(alternative, offset):
            offset = found.end()
        if not alternative or offset < len(alternative):
            cause = f"{quoted(alternative[offset:], 40)} cannot be read" if alternative else "a version is missing"
            return f'{quoted(text)} is not a range of versions, such as "^2.0.0" or ">=1.2, <2": {cause}'
    return None
