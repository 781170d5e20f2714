"""The paths that say where a matching rule or a generator applies: `$.animals[*]['first name']`."""

import re
from enum import Enum
from functools import lru_cache

from restcompat.core.values import quoted
from restcompat.pact.matching.settings import UnusableError


class Star(Enum):
    """Both stand for any one key or index. Only XML tells them apart, since its indexes may be left out."""

    KEY = ".*"
    INDEX = "[*]"


Step = str | Star
"""An index is its digits: writers spell it `[0]`, `.0` or `['0']`, and mean the same."""
RulePath = tuple[Step, ...]

_STEP = re.compile(
    r"""\.?\[ *(?:(?P<index>\d+|\*)|'(?P<single>(?:[^'\\]|\\.)*+)'|"(?P<double>(?:[^"\\]|\\.)*+)") *\]"""
    r"""|\.(?P<name>[^.\[]+)""",
    re.DOTALL,
)


@lru_cache(maxsize=4096)
def parse_rule_path(text: str) -> RulePath:
    if not text.startswith("$"):
        raise UnusableError(f"the path {quoted(text)} must start with $")
    steps, offset = [], 1
    while offset < len(text):
        found = _STEP.match(text, offset)
        if found is None:
            raise UnusableError(
                f"the path {quoted(text)} needs .key, ['key'], [index] or a star at character {offset + 1}"
            )
        steps.append(_step(found))
        offset = found.end()
    return tuple(steps)


def spelled(step: str | int) -> str:
    """A step as a path would have it."""
    if isinstance(step, int):
        return f"[{step}]"
    if step.isidentifier():
        return f".{step}"
    return "['" + re.sub(r"['\\]", r"\\\g<0>", step) + "']"


def _step(found: re.Match[str]) -> Step:
    if found["index"]:
        return Star.INDEX if found["index"] == "*" else found["index"]
    if found["name"]:
        return Star.KEY if found["name"] == "*" else found["name"]
    return re.sub(r"""\\(['"\\])""", r"\1", found["single"] or found["double"] or "")
