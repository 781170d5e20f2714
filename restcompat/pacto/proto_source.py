"""The little that we read of `.proto` syntax ourselves: imports, and the custom options that imports declare."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from restcompat.files.relative_paths import portable_path

_TOKEN = re.compile(
    r"""
      (?P<comment> //[^\n]* | /\*[\s\S]*?(?:\*/|\Z) )
    | "(?:[^"\\\n]|\\.)*"? | '(?:[^'\\\n]|\\.)*'?
    | [\w.+-]+ | \S
    """,
    re.VERBOSE,
)
_DEPTH_CHANGE = {"{": 1, "[": 1, "}": -1, "]": -1}


class _Token(NamedTuple):
    text: str
    line: int


def imports_in(lines: Sequence[str]) -> Iterator[tuple[str, int]]:
    """The path and the line of each import."""
    for statement in _statements(lines):
        if path := _imported_by(statement):
            yield path, statement[0].line


def without_custom_options(lines: Sequence[str], dropped_imports: Collection[str]) -> list[str]:
    """Options in parentheses are left out, and so are these imports. All else stays on its line."""
    kept: list[list[str]] = [[] for _ in lines]
    for statement in _statements(lines):
        is_custom_option = [token.text for token in statement[:2]] == ["option", "("]
        if not is_custom_option and _imported_by(statement) not in dropped_imports:
            for token in _without_custom_field_options(statement):
                kept[token.line - 1].append(token.text)
    return [" ".join(words) for words in kept]


def _tokens(lines: Sequence[str]) -> Iterator[_Token]:
    text = "\n".join(lines)
    line, counted_to = 1, 0
    for found in _TOKEN.finditer(text):
        line += text.count("\n", counted_to, found.start())
        counted_to = found.start()
        if not found["comment"]:
            yield _Token(found[0], line)


def _statements(lines: Sequence[str]) -> Iterator[list[_Token]]:
    """Each ends in `;` or in the brace of a block. Braces after a `=` belong to an option's value."""
    statement: list[_Token] = []
    has_value, depth = False, 0
    for token in _tokens(lines):
        statement.append(token)
        has_value = has_value or token.text == "="
        if has_value:
            depth += _DEPTH_CHANGE.get(token.text, 0)
        if depth <= 0 and token.text in ((";",) if has_value else (";", "{", "}")):
            yield statement
            statement, has_value, depth = [], False, 0
    if statement:
        yield statement


def _imported_by(statement: list[_Token]) -> str | None:
    """Adjacent strings are one string."""
    strings = [token.text[1:-1] for token in statement if token.text[0] in "\"'"]
    is_import = statement[0].text == "import" and all(token.text != "=" for token in statement)
    return portable_path("".join(strings)) if is_import and strings else None


def _without_custom_field_options(statement: list[_Token]) -> list[_Token]:
    """`string id = 1 [(rules).min = 1, json_name = "ID"];` keeps only `json_name`."""
    words = [token.text for token in statement]
    if "[" not in words or words[-2:] != ["]", ";"]:
        return statement
    start = words.index("[")
    # Each option starts with the bracket or the comma before it.
    options: list[list[_Token]] = [[statement[start]]]
    depth = 0
    for token in statement[start + 1 : -2]:
        depth += _DEPTH_CHANGE.get(token.text, 0)
        if depth == 0 and token.text == ",":
            options.append([])
        options[-1].append(token)
    kept = [token for option in options if len(option) > 1 and option[1].text != "(" for token in option]
    brackets = [statement[start], *kept[1:], statement[-2]] if kept else []
    return [*statement[:start], *brackets, statement[-1]]
