"""Random text that fits a regular expression, for the `Regex` generator."""

import random
import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import lru_cache
from string import ascii_letters, digits, punctuation

from restcompat.core.values import quoted
from restcompat.json_schema.patterns import respelled
from restcompat.pact.matching.settings import UnusableError
from restcompat.pact.matching.time_limit import check_time
from restcompat.pact.matching.timed_pattern import TimedPattern

Writer = Callable[[], str]

_ATTEMPTS = 20
_MOST_EXTRA_REPEATS = 8
_MOST_NESTING = 50
_ANCHORS = ("^", "$", r"\A", r"\Z", r"\b", r"\B", r"(?=\n?\Z)")
_AS_COUNTED = {"?": "{0,1}", "*": "{0,}", "+": "{1,}"}
# Tried in turn, so that `.` and `[^/]` give text that is easy to read.
_ALPHABETS = (ascii_letters + digits + "-_", punctuation + " ", "\t\n\r", "".join(map(chr, range(0xA1, 0x500))))


class RandomText:
    def __init__(self, pattern: str) -> None:
        self._pattern = TimedPattern(pattern)
        try:
            self._write = _alternatives(deque(_tokens(pattern)), 0)
        except UnusableError as error:
            raise UnusableError(f"no text can be made for {quoted(pattern)}: {error}") from None

    def next(self) -> str | None:
        """Look-arounds and back-references are met only by chance. None if no attempt fits."""
        attempts = (self._write() for _ in range(_ATTEMPTS))
        return next((text for text in attempts if self._pattern.fullmatch(text)), None)


def _tokens(pattern: str) -> Iterator[str]:
    for token in respelled(pattern, "java"):
        # Text between \Q and \E comes as one token, but a repeat after it is for its last character alone.
        is_plain_text = not re.match(r"[\[({]|\\\w", token)
        yield from re.findall(r"\\.|.", token, re.DOTALL) if is_plain_text else [token]


def _alternatives(tokens: deque[str], depth: int) -> Writer:
    if depth > _MOST_NESTING:
        raise UnusableError(f"its groups nest deeper than {_MOST_NESTING} levels")
    options: list[list[Writer]] = [[]]
    while tokens and (token := tokens.popleft()) != ")":
        if token == "|":
            options.append([])
        else:
            write = _group(tokens, depth) if token == "(" else _atom(token, tokens)
            options[-1].append(_repeated(write, tokens, depth))
    return lambda: "".join([write() for write in random.choice(options)])


def _group(tokens: deque[str], depth: int) -> Writer:
    ahead = "".join(tokens[index][0] for index in range(min(len(tokens), 64)))
    opening = re.match(r"\?(?:(<?[=!])|P?<\w+>|>|[a-zA-Z-]*:?)", ahead)
    for _ in opening[0] if opening else "":
        tokens.popleft()
    inner = _alternatives(tokens, depth + 1)
    return str if opening and opening[1] else inner


def _atom(token: str, tokens: deque[str]) -> Writer:
    if token in _ANCHORS or token.startswith("(?P=") or re.fullmatch(r"\\[1-9]", token):
        return str
    for _ in range(min({r"\x": 2, r"\u": 4}.get(token, 0), len(tokens))):
        token += tokens.popleft()
    if token.startswith(r"\U"):
        return lambda: chr(int(token[2:], 16))
    if token == "." or re.match(r"\[|\\[A-Za-z]", token):
        characters = _characters_of(token)
        return lambda: random.choice(characters)
    return lambda: token[-1]


@lru_cache(maxsize=256)
def _characters_of(token: str) -> str:
    fits = TimedPattern(token).fullmatch
    escaped = "".join(chr(int(code, 16)) for code in re.findall(r"\\[xu]([0-9a-fA-F]{2,4})", token))
    for alphabet in (*_ALPHABETS, token + escaped):
        if characters := "".join(filter(fits, alphabet)):
            return characters
    raise UnusableError(f"no common character fits {token}")


def _repeated(write: Writer, tokens: deque[str], depth: int) -> Writer:
    counted = re.fullmatch(r"\{(\d+)(,?)(\d*)\}", _AS_COUNTED.get(tokens[0], tokens[0])) if tokens else None
    if counted is None:
        return write
    tokens.popleft()
    if tokens and tokens[0] in ("?", "+"):
        tokens.popleft()
    least = int(counted[1])
    # Nested repeats multiply, so each level has half the freedom of the one around it.
    most = least + (_MOST_EXTRA_REPEATS >> depth) if counted[2] else least
    most = min(most, int(counted[3] or most))

    def repeat() -> str:
        check_time()
        return "".join([write() for _ in range(random.randint(least, most))])

    return repeat
