"""One way in which a request departs from an interaction."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from restcompat.pact.matching.rule_paths import spelled
from restcompat.pact.matching.texts import shown


class Mismatch(NamedTuple):
    verdict: str
    """It completes "the value is …"."""
    path: str = ""
    """Below the value that was compared. It is filled in on the way up, so that a match pays nothing for it."""

    def told(self, kind: str, name: str | None = None) -> str:
        return f"{kind} is {self.verdict}" if name is None else f"{kind} '{name[:200]}' is {self.verdict}"


MISSING = Mismatch("missing")
UNEXPECTED = Mismatch("unexpected")


def different(wanted: str, actual: Any) -> Mismatch:
    return Mismatch(f"different: expected {wanted}, but got {shown(actual)}")


def below(step: str | int, mismatches: Iterable[Mismatch]) -> Iterator[Mismatch]:
    for mismatch in mismatches:
        yield Mismatch(mismatch.verdict, spelled(step) + mismatch.path)
