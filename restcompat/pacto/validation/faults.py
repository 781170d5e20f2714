"""What validation finds, as findings and as the error that stops a comparison."""

from collections.abc import Iterable
from typing import Any

from restcompat.core.errors import RestcompatError
from restcompat.core.finding import Finding
from restcompat.core.levels import Impact
from restcompat.core.location import Location
from restcompat.core.rule import Rule
from restcompat.files.document import Node, Steps

_MOST_ERRORS_SHOWN = 10


def field_path(steps: Steps) -> str:
    """A field as the format names it: `interfaces[0].port`."""
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).removeprefix(".")


def fault(code: Rule, node: Node, *below: str, **words: Any) -> Finding:
    """A validation finding at `node`, or at the key `below` it, which may be missing."""
    return code.at(Location(field_path((*node.steps, *below)), node), **words)


def errors_among(faults: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in faults if finding.impact is Impact.INCOMPATIBLE]


def invalid_contract(faults: Iterable[Finding]) -> RestcompatError:
    first, *rest = [as_error(finding, f" ({finding.rule})") for finding in errors_among(faults)]
    lines = [first.message, *map(str, rest[: _MOST_ERRORS_SHOWN - 1])]
    if len(rest) >= _MOST_ERRORS_SHOWN:
        lines.append("`restcompat pacto validate` lists the rest")
    return RestcompatError("\n".join(lines), file=first.file, line=first.line)


def as_error(finding: Finding, tail: str = "") -> RestcompatError:
    assert finding.source is not None
    return RestcompatError(finding.message + tail, file=finding.source.file, line=finding.source.line)
