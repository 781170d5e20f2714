"""A regular expression from a pact or a header, compiled once and run within the current deadline."""

import re
from bisect import bisect
from collections.abc import Callable
from math import comb

from regex import Match

from restcompat.core.values import quoted
from restcompat.json_schema.patterns import MATCH_SECONDS, InvalidPatternError, SlowPatternError, compiled
from restcompat.pact.matching.settings import UnusableError
from restcompat.pact.matching.time_limit import OutOfTimeError, check_time

# Winning the interpreter back from another thread takes longer than a match that must end this soon.
_BRIEF_SECONDS = 0.02
# Groups, escapes that stand for alternatives, and braces that are no count.
_HARD_TO_BOUND = re.compile(r"\(|\\[RX]|\{(?![0-9]+,?[0-9]*\})")
_MOST_UNTIMED_STEPS = 200_000


class TimedPattern:
    __slots__ = ("_compiled", "_timed_from", "text")

    def __init__(self, text: str) -> None:
        self.text = text
        try:
            self._compiled = compiled(text, "java")
        except InvalidPatternError as error:
            raise UnusableError(f"{quoted(text)} is not a valid regular expression: {error}") from None
        self._timed_from = _shortest_risky_length(text)

    def fullmatch(self, subject: str) -> Match[str] | None:
        # A timeout makes system calls, which take several times as long as a short match.
        if len(subject) < self._timed_from:
            check_time()
            return self._compiled.fullmatch(subject)
        return self._run(self._compiled.fullmatch, subject)

    def search(self, subject: str) -> Match[str] | None:
        return self._run(self._compiled.search, subject)

    def _run(self, method: Callable[..., Match[str] | None], subject: str) -> Match[str] | None:
        seconds = min(check_time(), MATCH_SECONDS)
        try:
            return method(subject, timeout=seconds, concurrent=seconds > _BRIEF_SECONDS)
        except (TimeoutError, MemoryError):
            if seconds < MATCH_SECONDS:
                raise OutOfTimeError from None
            raise SlowPatternError(
                f"the regular expression {quoted(self.text)} takes more than {MATCH_SECONDS} seconds "
                f"on {quoted(subject[:40], 40)}; rewrite it without nested or overlapping repeats"
            ) from None


def _shortest_risky_length(pattern: str) -> int:
    """Without groups, backtracking can at worst try each way of sharing the text out among the repeats."""
    if _HARD_TO_BOUND.search(pattern):
        return 0
    repeats = sum(map(pattern.count, "*+?{"))

    def steps(length: int) -> int:
        return comb(length + repeats, repeats) * (length + len(pattern))

    return bisect(range(1000), _MOST_UNTIMED_STEPS, key=steps)
