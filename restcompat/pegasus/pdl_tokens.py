"""PDL as a stream of tokens, and the JSON values inside it."""

import json
import math
import re
from typing import Any, NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.files.limits import MAX_NESTING
from restcompat.files.tree import File

_TOKEN = re.compile(
    r"""(?:[\s,]+|//[^\n]*|/\*\*/|/\*(?!\*).*?\*/)*+
    (?: (?P<name>(?:[A-Za-z_][\w-]*|`[^`\n]+`)(?:\.(?:[\w-]+|`[^`\n]+`))*)
      | (?P<mark>[][{}:=@])
      | (?P<doc>/\*\*.*?\*/)
      | (?P<string>"[^"\\]*+(?:\\.[^"\\]*+)*+")
      | (?P<number>-?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?)
      | (?P<end>\Z)
      | (?P<stray>/\*|.) )""",
    re.VERBOSE | re.DOTALL,
)
_STRAY = {
    "/*": "this comment is never closed",
    '"': "this string is never closed",
    "'": "strings take double quotes",
    ";": "PDL has no semicolons; remove it",
    "<": "type arguments go in square brackets, as in array[string]",
    "“": 'strings take straight double quotes, as in "text"',
    "?": 'write "optional" before the type, instead of "?"',
}
_WORDS = {"true": True, "false": False, "null": None}


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Tokens:
    """With `line`, the text is a piece of another file, and all of it counts as being on that line."""

    def __init__(self, text: str, file: File, line: int | None = None) -> None:
        self._file = file
        self._end = "the end of the file" if line is None else "the end of the type"
        self._tokens: list[Token] = []
        self.position = 0
        counted, current = 0, 1
        for found in _TOKEN.finditer(text):
            kind = str(found.lastgroup)
            current += text.count("\n", counted, found.start(kind))
            counted = found.start(kind)
            token = Token(kind, found[kind], line or current)
            if kind == "stray":
                raise self.error(
                    _STRAY.get(token.text, f"unexpected character {token.text!r} (U+{ord(token.text[0]):04X})"), token
                )
            self._tokens.append(token)

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self.position + ahead, len(self._tokens) - 1)]

    def take(self, kind: str, expected: str) -> Token:
        token = self.peek()
        if token.kind != kind:
            raise self.unexpected(expected)
        self.position += 1
        return token

    def accept(self, text: str) -> bool:
        if self.peek().text != text:
            return False
        self.position += 1
        return True

    def expect(self, text: str, purpose: str) -> None:
        if not self.accept(text):
            raise self.unexpected(f'"{text}" {purpose}')

    def unexpected(self, expected: str, advice: str = "") -> RestcompatError:
        token = self.peek()
        found = {"end": self._end, "doc": "a doc comment", "string": "a string"}.get(token.kind, f'"{token.text[:40]}"')
        return self.error(f"expected {expected}, but found {found}{advice or self._runaway_comment()}", token)

    def _runaway_comment(self) -> str:
        """A doc comment that lacks its end runs on to that of the next one, and the fault shows only there."""
        for token in self._tokens[max(self.position - 2, 0) : self.position]:
            if token.kind == "doc" and "/*" in token.text[2:-2]:
                return f'; the comment on line {token.line} may lack its "*/"'
        return ""

    def error(self, message: str, token: Token) -> RestcompatError:
        return self._file.error(message, token.line)

    def check_depth(self, depth: int) -> None:
        if depth > MAX_NESTING:
            raise self.error(f"is nested deeper than the limit of {MAX_NESTING} levels", self.peek())

    def value(self, depth: int = 0) -> Any:
        """A JSON value, in which commas are optional."""
        self.check_depth(depth)
        if self.accept("["):
            items = []
            while not self.accept("]"):
                items.append(self.value(depth + 1))
            return items
        if self.accept("{"):
            return self._object(depth + 1)
        if self.peek().text in _WORDS:
            return _WORDS[self.take("name", "a value").text]
        if self.peek().kind == "number":
            return self._number(self.take("number", "a number"))
        if self.peek().kind == "name":
            raise self.unexpected("a JSON value", "; text and enum symbols take double quotes")
        return self._string(self.take("string", "a JSON value"))

    def _object(self, depth: int) -> dict[str, Any]:
        mapping = {}
        while not self.accept("}"):
            token = self.take("string", 'a key in double quotes, or "}"')
            key = self._string(token)
            if key in mapping:
                raise self.error(f"duplicate key {token.text}; keep one of the two", token)
            self.expect(":", "after the key")
            mapping[key] = self.value(depth)
        return mapping

    def _string(self, token: Token) -> str:
        try:
            return str(json.loads(token.text, strict=False))
        except ValueError:
            raise self.error("this string has an escape that JSON does not know; write \\ as \\\\", token) from None

    def _number(self, token: Token) -> float:
        if len(token.text) > 1000 or not math.isfinite(float(token.text)):
            raise self.error(f"{token.text[:20]} is too large a number", token)
        return int(token.text) if token.text.lstrip("-").isdigit() else float(token.text)
