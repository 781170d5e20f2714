"""Making up a text that a regular expression is likely to match."""

import re
from functools import lru_cache
from random import Random
from string import ascii_lowercase, ascii_uppercase, digits, punctuation
from typing import NamedTuple

from restcompat.json_schema import patterns
from restcompat.json_schema.patterns import Flavour

_PLAIN = ascii_lowercase + digits + ascii_uppercase + "-_."
_UNUSUAL = " " + punctuation + "éЖ中\t\n"
_QUANTIFIERS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_SILENT = frozenset({"^", "$", r"\A", r"\Z", r"\b", r"\B", r"\G", "(?!)", r"(?=\n?\Z)"})
_LONGEST = 100_000


class _Repeat(NamedTuple):
    body: "str | list[list[_Repeat]]"
    """A token for one character, or a group's alternatives."""
    least: int = 1
    most: int | None = 1


def sample_text(pattern: str, chance: Random | None = None, flavour: Flavour = "ecma", stretch: int = 0) -> str:
    """It passes over lookarounds and back references, so check the result. It may raise `InvalidPatternError`.

    Without `chance` it takes the plainest choices. Each repeat is made `stretch` longer than it must be, if it can.
    """
    patterns.check(pattern, flavour)
    characters: list[str] = []

    def write(alternatives: list[list[_Repeat]]) -> None:
        for body, least, most in chance.choice(alternatives) if chance else alternatives[0]:
            extra = chance.randint(0, stretch) if chance else stretch
            for _ in range(least + extra if most is None else min(most, least + extra)):
                if len(characters) > _LONGEST:
                    return
                if isinstance(body, str):
                    choices = _characters(body, flavour)
                    characters.append(chance.choice(choices) if chance else choices[0])
                else:
                    characters.append("")
                    write(body)

    write(_alternatives(patterns.respelled(pattern, flavour)[::-1]))
    return "".join(characters)


def _alternatives(tokens: list[str]) -> list[list[_Repeat]]:
    """Takes tokens off the end of the list, as far as the bracket that closes the group."""
    alternatives: list[list[_Repeat]] = [[]]
    was_quantifier = False
    while tokens and (token := tokens.pop()) != ")":
        sequence = alternatives[-1]
        counts = _counts(token)
        if token == "|":
            alternatives.append([])
        elif token == "(":
            is_written = _skip_group_opening(tokens)
            group = _alternatives(tokens)
            sequence.append(_Repeat(group if is_written else [[]]))
        elif counts is None:
            sequence.append(_Repeat([[]] if token in _SILENT else token))
        elif sequence and not was_quantifier:
            sequence[-1] = _Repeat(sequence[-1].body, *counts)
        was_quantifier = counts is not None
    return alternatives


def _counts(token: str) -> tuple[int, int | None] | None:
    if token[:1] != "{" or len(token) == 1:
        return _QUANTIFIERS.get(token)
    least, comma, most = token[1:-1].partition(",")
    return int(least), int(most) if most else None if comma else int(least)


def _skip_group_opening(tokens: list[str]) -> bool:
    """Whether the group stands for text, unlike a lookaround."""
    opening = re.match(r"\?(<?[=!]|P?<\w+>|>|[a-zA-Z-]*:?)", "".join(token[:1] for token in tokens[:-60:-1]))
    if opening:
        del tokens[-opening.end() :]
    return not (opening and opening[0][-1] in "=!")


@lru_cache(maxsize=1024)
def _characters(token: str, flavour: Flavour) -> str | list[str]:
    if len(token) == 1 and token != ".":
        return token
    try:
        matcher = patterns.compiled(token, flavour)
    except patterns.InvalidPatternError:
        return [""]
    coded = re.findall(r"\\(?:x(\w\w)|u(\w{4})|U(\w{8}))", token)
    own = token + "".join(chr(int("".join(code), 16)) for code in coded)
    matching = "".join(matcher.findall(_PLAIN) or matcher.findall(_UNUSUAL + own))
    return matching or [re.sub(r"\\(.)", r"\1", token)]
