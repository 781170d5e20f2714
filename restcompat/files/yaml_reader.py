"""The one YAML loader: YAML 1.2 scalars, keys as strings, duplicate keys refused, lines kept.

Values are built straight from the C parser's events, which is ten times as fast as PyYAML's own constructors.
"""

from sys import intern
from typing import Any

import yaml
from yaml.events import (
    AliasEvent,
    DocumentStartEvent,
    MappingEndEvent,
    MappingStartEvent,
    ScalarEvent,
    SequenceEndEvent,
    SequenceStartEvent,
    StreamEndEvent,
)

from restcompat.core.errors import RestcompatError
from restcompat.files.document import Document, Steps
from restcompat.files.limits import MAX_NESTING, most_aliased_characters, too_deep
from restcompat.files.text import read_text
from restcompat.files.tree import File
from restcompat.files.yaml_scalars import MAY_BE_TYPED, plain_value, tagged_value
from restcompat.files.yaml_syntax import syntax_error

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def read_yaml(file: File) -> Document:
    """An empty file has the value None."""
    return parse_yaml(read_text(file), file)


def parse_yaml(text: str, file: File) -> Document:
    try:
        builder = _Builder(text, file)
        value = builder.stream()
    except yaml.YAMLError as error:
        raise syntax_error(error, text, file) from None
    lines = builder.lines

    def line_of(steps: Steps) -> int:
        line = 1
        node: Any = value
        for step in steps:
            try:
                line, node = lines[id(node)][step] + 1, node[step]
            except (LookupError, TypeError):
                break
        return line

    return Document(file, value, line_of)


class _Builder:
    def __init__(self, text: str, file: File) -> None:
        self._next = _Parser(text).get_event
        self._file = file
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._aliased = 0
        self._most_aliased = most_aliased_characters(len(text))
        self.lines: dict[int, Any] = {}
        """For each container, by identity, the zero-based lines of its members."""

    def stream(self) -> Any:
        value = None
        while type(event := self._next()) is not StreamEndEvent:
            if type(event) is DocumentStartEvent:
                content = self._value(self._next(), 0)
                if content is not None and value is not None:
                    raise self._error(event, "holds a second YAML document; keep one in each file")
                value = value if content is None else content
        return value

    def _value(self, event: Any, depth: int) -> Any:
        kind = type(event)
        if kind is AliasEvent:
            return self._alias(event)
        if depth >= MAX_NESTING:
            raise self._error(event, too_deep(MAX_NESTING))
        aliased_before = self._aliased
        value: Any
        if kind is MappingStartEvent:
            value, last = self._mapping(depth + 1)
        elif kind is SequenceStartEvent:
            value, last = self._sequence(depth + 1)
        else:
            value, last = self._scalar(event), event
        if event.anchor is not None:
            size = last.end_mark.index - event.start_mark.index + self._aliased - aliased_before
            self._anchors[event.anchor] = value, size
        return value

    def _scalar(self, event: Any) -> Any:
        try:
            if event.tag is not None:
                return tagged_value(event.tag, event.value)
            return event.value if event.style else plain_value(event.value)
        except ValueError as error:
            raise self._error(event, str(error)) from None

    def _sequence(self, depth: int) -> tuple[list[Any], Any]:
        items: list[Any] = []
        lines = self.lines[id(items)] = []
        while type(event := self._next()) is not SequenceEndEvent:
            lines.append(event.start_mark.line)
            items.append(self._value(event, depth))
        return items, event

    def _mapping(self, depth: int) -> tuple[dict[str, Any], Any]:
        mapping: dict[str, Any] = {}
        lines = self.lines[id(mapping)] = {}
        merges = []
        next_event = self._next
        while type(event := next_event()) is not MappingEndEvent:
            key = intern(event.value) if type(event) is ScalarEvent and not event.anchor else self._unusual_key(event)
            if key == "<<" and type(event) is ScalarEvent and not event.style:
                merges.append((event, self._value(next_event(), depth)))
                continue
            if key in lines:
                raise self._error(event, f'duplicate key "{key}", first on line {lines[key] + 1}; keep one of the two')
            lines[key] = event.start_mark.line
            event = next_event()
            # Nearly every value is a bare scalar or mapping, and going through `_value` would double the time.
            if type(event) is ScalarEvent and event.anchor is event.tag is None:
                text = event.value
                mapping[key] = text if event.style or text[:1] not in MAY_BE_TYPED else plain_value(text)
            elif type(event) is MappingStartEvent and event.anchor is None and depth < MAX_NESTING:
                mapping[key] = self._mapping(depth + 1)[0]
            else:
                mapping[key] = self._value(event, depth)
        for merge_event, merged in merges:
            self._merge(mapping, merged, merge_event)
        return mapping, event

    def _merge(self, mapping: dict[str, Any], merged: Any, event: Any) -> None:
        for source in merged if isinstance(merged, list) else [merged]:
            if not isinstance(source, dict):
                raise self._error(event, '"<<" merges only mappings')
            for key, value in source.items():
                if key not in mapping:
                    mapping[key] = value
                    self.lines[id(mapping)][key] = self.lines[id(source)][key]

    def _unusual_key(self, event: Any) -> str:
        if type(event) is ScalarEvent:
            self._anchors[str(event.anchor)] = event.value, len(event.value)
            return str(event.value)
        if type(event) is AliasEvent and type(key := self._alias(event)) in (str, int):
            return str(key)
        raise self._error(event, "a key must be text; put quotes around one that starts with { or [")

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(event, f'the alias "*{event.anchor}" has no finished anchor above it')
        value, size = self._anchors[event.anchor]
        self._aliased += size
        if self._aliased > self._most_aliased:
            raise self._error(event, f"its aliases expand to more than the limit of {self._most_aliased:,} characters")
        return value

    def _error(self, event: Any, message: str) -> RestcompatError:
        return self._file.error(message, event.start_mark.line + 1)
