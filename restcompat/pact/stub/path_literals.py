"""The literal text that every path fitting a regular expression must have."""

import re
from typing import NamedTuple

from restcompat.json_schema.patterns import respelled

_UNKNOWN = "\0"
# Flags, and syntax in which plain characters do not stand for themselves.
_TOO_SUBTLE = re.compile(r"\(\?(?![:=!>]|<[\w=!])|\\[gL]|\(\*")
_REPEAT = re.compile(r"[?*+]|\{\d.*")
_LITERAL = re.compile(r"[^\\.^$\[]|\\[^\w\s]")
_WORD = re.compile(r"[A-Za-z0-9\0]+")


class Literals(NamedTuple):
    prefix: str = ""
    words: tuple[str, ...] = ()
    """Each is among the `words_in` the path."""


def words_in(path: str) -> list[str]:
    return _WORD.findall(path)


def literals_of(regex: str) -> Literals:
    tokens = list(filter(None, respelled(regex, "java")))
    if _TOO_SUBTLE.search(regex) or "{" in tokens:
        return Literals()
    if tokens[:1] == ["^"]:
        del tokens[0]
    if tokens[-1:] == ["$"]:
        del tokens[-1]
    outline = _outline(tokens)
    words = tuple(word for word in words_in(outline) if _UNKNOWN not in word)
    return Literals(outline.partition(_UNKNOWN)[0], words)


def _outline(tokens: list[str]) -> str:
    """The pattern with a mark in place of each part that can vary."""
    parts: list[str] = []
    depth = 0
    for token in tokens:
        depth += (token == "(") - (token == ")")
        if depth:
            continue
        if token == "|":
            return _UNKNOWN
        if _REPEAT.fullmatch(token):
            parts[-1:] = _UNKNOWN
        else:
            parts.append(token[-1] if token != ")" and _LITERAL.fullmatch(token) else _UNKNOWN)
    return "".join(parts)
