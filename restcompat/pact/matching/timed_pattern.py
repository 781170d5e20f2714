"""A regular expression from a pact or a header, compiled once and run within the current deadline."""

from collections.abc import Callable

from regex import Match

from restcompat.core.values import quoted
from restcompat.json_schema.patterns import MATCH_SECONDS, InvalidPatternError, SlowPatternError, compiled
from restcompat.pact.matching.settings import UnusableError
from restcompat.pact.matching.time_limit import OutOfTimeError, check_time

# Winning the interpreter back from another thread takes longer than a match that must end this soon.
_BRIEF_SECONDS = 0.02


class TimedPattern:
    __slots__ = ("_compiled", "text")

    def __init__(self, text: str) -> None:
        self.text = text
        try:
            self._compiled = compiled(text, "java")
        except InvalidPatternError as error:
            raise UnusableError(f"{quoted(text)} is not a valid regular expression: {error}") from None

    def fullmatch(self, subject: str) -> Match[str] | None:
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
