"""A regular expression as a tree of repeats, and the lengths of text that it lets through."""

import re
from math import inf
from typing import NamedTuple

from restcompat.json_schema import patterns
from restcompat.json_schema.patterns import Flavour

ANY_TEXT = frozenset({"", ".*", "^.*", ".*$", "^.*$", "^(.*)$", "^", "$", r"[\s\S]*", r"^[\s\S]*$"})
_QUANTIFIERS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_SILENT = frozenset({"^", "$", r"\A", r"\Z", r"\b", r"\B", r"\G", "(?!)", r"(?=\n?\Z)"})
# Back references, flags, halves of surrogate pairs, and escapes that needn't stand for one character.
_UNMEASURABLE = r"\\[0-9gkKRXz]|\\u[dD]|\(\?[^:=!<]|\(\*|\{,"


class Repeat(NamedTuple):
    body: "str | list[list[Repeat]]"
    """A token for one character, or a group's alternatives."""
    least: int = 1
    most: int | None = 1


def tree_of(pattern: str, flavour: Flavour) -> list[list[Repeat]]:
    """Its alternatives, without anchors and lookarounds. It may raise `InvalidPatternError`."""
    patterns.check(pattern, flavour)
    return _alternatives(patterns.respelled(pattern, flavour)[::-1])


def lengths_of(pattern: str) -> tuple[float, float]:
    """No text that a schema's pattern lets through is shorter or longer."""
    if re.search(_UNMEASURABLE, pattern):
        return 0, inf
    try:
        tree = tree_of(pattern, "ecma")
    except patterns.PatternError:
        return 0, inf
    least, most = _lengths(tree)
    tokens = patterns.respelled(pattern, "ecma")
    is_anchored = len(tree) == 1 and tokens[:1] == ["^"] and tokens[-1:] == [r"\Z"]
    return least, most if is_anchored else inf


def _lengths(alternatives: list[list[Repeat]]) -> tuple[float, float]:
    shortest, longest = inf, 0.0
    for sequence in alternatives:
        least = most = 0.0
        for repeat in sequence:
            body_least, body_most = (1, 1) if isinstance(repeat.body, str) else _lengths(repeat.body)
            least += body_least * repeat.least
            if body_most and repeat.most != 0:
                most += body_most * (inf if repeat.most is None else repeat.most)
        shortest, longest = min(shortest, least), max(longest, most)
    return shortest, longest


def _alternatives(tokens: list[str]) -> list[list[Repeat]]:
    """Takes tokens off the end of the list, as far as the bracket that closes the group."""
    alternatives: list[list[Repeat]] = [[]]
    was_quantifier = False
    while tokens and (token := tokens.pop()) != ")":
        sequence = alternatives[-1]
        counts = _counts(token)
        if token == "|":
            alternatives.append([])
        elif token == "(":
            is_written = _skip_group_opening(tokens)
            group = _alternatives(tokens)
            sequence.append(Repeat(group if is_written else [[]]))
        elif counts is None:
            sequence.append(Repeat([[]] if token in _SILENT else token))
        elif sequence and not was_quantifier:
            sequence[-1] = Repeat(sequence[-1].body, *counts)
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
