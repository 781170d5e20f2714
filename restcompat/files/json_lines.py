"""Finds the line of a JSON value on demand, so that parsing pays nothing for it."""

import json
import re
from collections.abc import Iterator
from typing import Any

from restcompat.files.document import Steps

# What is skipped is thrown away, and not building its mappings halves the time.
_SKIPPER = json.JSONDecoder(object_pairs_hook=len)
_INDEXED_DEPTH = 3
_PAST_THE_END = -1
_STRETCH = 4096
_GAP = re.compile(r"[\s,:]*")
_PLAIN_KEY = re.compile(r'"([^"\\]*)"\s*:\s*')


def scan_deeply(decoder: json.JSONDecoder, text: str, offset: int) -> tuple[Any, int]:
    """The value at `offset`, and where it ends."""
    try:
        return decoder.raw_decode(text, offset)
    except RecursionError:
        # From Python 3.12 the C scanner has a depth limit that cannot be raised.
        from copy import copy
        from json.scanner import py_make_scanner  # type: ignore[attr-defined]

        patient = copy(decoder)
        patient.scan_once = py_make_scanner(patient)  # type: ignore[attr-defined]
        return patient.raw_decode(text, offset)


class JsonLines:
    """Each container is scanned at most once, and only as far as a question needs."""

    def __init__(self, text: str, start: int) -> None:
        self._text = text
        self._start = start
        self._scans: dict[int, tuple[dict[str | int, tuple[int, int]], Iterator[tuple[str | int, int, int]]]] = {}
        self._ends: dict[int, int] = {}
        self._first_lines = [1]

    def line_of(self, steps: Steps) -> int:
        named_at = value_at = self._start
        for depth, step in enumerate(steps):
            member = self._member(value_at, step, depth)
            if member is None:
                break
            named_at, value_at = member
        return self._line_at(named_at)

    def _member(self, container: int, step: str | int, depth: int) -> tuple[int, int] | None:
        """Where its key and its value start."""
        if self._text[container] not in "{[":
            return None
        if container not in self._scans:
            self._scans[container] = {}, self._members(container, depth)
        known, rest = self._scans[container]
        if step not in known:
            for name, named_at, value_at in rest:
                known[name] = named_at, value_at
                if name == step:
                    break
        return known.get(step)

    def _members(self, container: int, depth: int) -> Iterator[tuple[str | int, int, int]]:
        text = self._text
        offset, index = self._after_gap(container + 1), 0
        while text[offset] not in "}]":
            name, value_at = self._key_at(offset) if text[container] == "{" else (index, offset)
            yield name, offset, value_at
            offset, index = self._after_gap(self._end_of(value_at, depth + 1)), index + 1
        self._ends[container] = offset + 1

    def _key_at(self, offset: int) -> tuple[str, int]:
        """The key, and where its value starts."""
        if plain := _PLAIN_KEY.match(self._text, offset):
            return plain[1], plain.end()
        name, end = _SKIPPER.raw_decode(self._text, offset)
        return name, self._after_gap(end)

    def _end_of(self, value_at: int, depth: int) -> int:
        """The outer mappings hold most of a file, so they are indexed as they are passed, and not scanned again."""
        if depth < _INDEXED_DEPTH and self._text[value_at] == "{":
            self._member(value_at, _PAST_THE_END, depth)
        return self._ends.get(value_at) or scan_deeply(_SKIPPER, self._text, value_at)[1]

    def _after_gap(self, offset: int) -> int:
        gap = _GAP.match(self._text, offset)
        return gap.end() if gap else offset

    def _line_at(self, offset: int) -> int:
        """Questions come in any order, so the line at the start of each stretch is kept."""
        stretch = offset // _STRETCH
        for start in range((len(self._first_lines) - 1) * _STRETCH, stretch * _STRETCH, _STRETCH):
            self._first_lines.append(self._first_lines[-1] + self._text.count("\n", start, start + _STRETCH))
        return self._first_lines[stretch] + self._text.count("\n", stretch * _STRETCH, offset)
