"""Strict JSON: no duplicate keys, no NaN, bounded nesting, and errors with a line."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from restcompat.files.document import Document
from restcompat.files.json_lines import JsonLines, scan_deeply
from restcompat.files.limits import MAX_NESTING, too_deep
from restcompat.files.text import line_at, read_text
from restcompat.files.tree import File

_TOKEN = r'("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}\[\]]|-?Infinity|NaN|-?\d[\d.eE+-]*'
_NOT_BRACKETS = bytes(byte for byte in range(256) if byte not in b"{}[]")
_AS_SQUARE = bytes.maketrans(b"{}", b"[]")


class _RefusedError(ValueError):
    """Raised inside the parser, which cannot tell us the position."""


def read_json(file: File, *, max_nesting: int = MAX_NESTING) -> Document:
    return parse_json(read_text(file), file, max_nesting=max_nesting)


def parse_json(text: str, file: File, *, max_nesting: int = MAX_NESTING) -> Document:
    if _may_nest_deeper(text, max_nesting):
        _refuse_first_fault(text, file, max_nesting)
    start = len(text) - len(text.lstrip()) if text[:1].isspace() else 0
    try:
        value, end = scan_deeply(_DECODER, text, start)
    except json.JSONDecodeError as error:
        raise file.error(_syntax_cause(text, error.pos, error.msg), error.lineno) from None
    except ValueError as error:
        _refuse_first_fault(text, file, max_nesting)
        raise file.error(f"is not valid JSON: {error}") from None
    if rest := text[end:].lstrip():
        raise file.error("is not valid JSON: more text follows the value", line_at(text, len(text) - len(rest)))
    return Document(file, value, JsonLines(text, start).line_of)


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) != len(pairs):
        raise _RefusedError("duplicate key")
    return mapping


def _finite(spelling: str) -> float:
    number = float(spelling)
    if not math.isfinite(number):
        raise _RefusedError(f"{spelling[:20]} is not a JSON number")
    return number


_DECODER = json.JSONDecoder(object_pairs_hook=_unique_keys, parse_float=_finite, parse_constant=_finite)


def _may_nest_deeper(text: str, limit: int) -> bool:
    """A quick estimate from brackets alone, so that ordinary files skip the slow, exact scan."""
    if len(text) <= limit:
        return False
    brackets = text.encode(errors="replace").translate(_AS_SQUARE, _NOT_BRACKETS)
    depth, stride = 0, 256
    for start in range(0, len(brackets), stride):
        opened = brackets.count(b"[", start, start + stride)
        if depth + opened > limit:
            return True
        depth = max(0, depth + 2 * opened - stride)
    return False


def _refuse_first_fault(text: str, file: File, max_nesting: int) -> None:
    for offset, cause in _faults(text, max_nesting):
        raise file.error(cause, line_at(text, offset))


def _faults(text: str, max_nesting: int) -> Iterator[tuple[int, str]]:
    open_keys: list[set[str]] = []
    for token in re.finditer(_TOKEN, text):
        spelling = token[0]
        if spelling in ("{", "["):
            open_keys.append(set())
            if len(open_keys) > max_nesting:
                yield token.start(), too_deep(max_nesting)
        elif spelling in ("}", "]"):
            del open_keys[-1:]
        elif token[2] and open_keys:
            key = _unescaped(token[1])
            if key in open_keys[-1]:
                yield token.start(), f"duplicate key {token[1]}; keep one of the two"
            open_keys[-1].add(key)
        elif not token[1] and not _is_number(spelling):
            yield token.start(), f"is not valid JSON: {spelling[:20]} is not a number that JSON can hold"


def _unescaped(string: str) -> str:
    try:
        return str(json.loads(string))
    except ValueError:
        return string


def _is_number(spelling: str) -> bool:
    try:
        _DECODER.decode(spelling)
    except ValueError:
        return False
    return True


def _syntax_cause(text: str, offset: int, complaint: str) -> str:
    if not text.strip():
        return "is empty, but should hold JSON"
    if offset >= len(text.rstrip()) or complaint.startswith("Unterminated"):
        return "is not valid JSON: it ends too early, as if it were cut off"
    found = text[offset]
    if "trailing comma" in complaint or (found in "]}" and text[:offset].rstrip().endswith(",")):
        return "is not valid JSON: remove the comma before the closing bracket"
    if found in "/#":
        return "is not valid JSON: JSON has no comments"
    return f"is not valid JSON: {complaint.removesuffix(' at').lower()}, found {found!a}"
