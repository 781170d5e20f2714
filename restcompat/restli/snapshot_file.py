"""Parses a snapshot as two halves, its models and its resource, since most edits leave the text of one alone."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.files.document import Document, Node, Steps
from restcompat.files.json_reader import parse_json
from restcompat.files.limits import MAX_SNAPSHOT_NESTING
from restcompat.files.text import read_text
from restcompat.files.tree import File

_SCHEMA_KEY = re.compile(r'"schema"\s*:\s*\{')


class SnapshotFile(NamedTuple):
    root: Node
    halves: Mapping[str, Document]
    """By their text. There are none for a file that was parsed whole."""


def read_snapshot_file(file: File, earlier: SnapshotFile | None = None) -> SnapshotFile:
    """A half that has the same text as in an `earlier` version is not parsed again."""
    text = read_text(file)
    # A half fails to parse if the file is broken, or if the cut was inside a model. The whole file tells which.
    with suppress(RestcompatError):
        if halved := _halved(text, file, earlier.halves if earlier else {}):
            return halved
    return SnapshotFile(_parsed(text, file).root, {})


def _halved(text: str, file: File, known: Mapping[str, Document]) -> SnapshotFile | None:
    cut = key.start() if (key := _SCHEMA_KEY.search(text)) else 0
    before = text[:cut].rstrip(" \t\n")
    if not before.endswith(","):
        return None
    halves = {half: known.get(half) or _parsed(half, file) for half in (before[:-1] + "}", "{" + text[cut:])}
    if [list(half.value) for half in halves.values()] != [["models"], ["schema"]]:
        return None
    models, schema = halves.values()
    lines_before = text.count("\n", 0, cut)

    def line_of(steps: Steps) -> int | None:
        if steps[:1] == ("schema",):
            return lines_before + (schema.line_of(steps) or 1)
        return models.line_of(steps)

    return SnapshotFile(Document(file, models.value | schema.value, line_of).root, halves)


def _parsed(text: str, file: File) -> Document:
    return parse_json(text, file, max_nesting=MAX_SNAPSHOT_NESTING)
