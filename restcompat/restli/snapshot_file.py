"""Parses a snapshot as two halves, its models and its resource, since most edits leave the text of one alone."""

import re
from contextlib import suppress
from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.files.document import Document, Node, Steps
from restcompat.files.json_reader import parse_json
from restcompat.files.limits import MAX_SNAPSHOT_NESTING
from restcompat.files.text import read_text
from restcompat.files.tree import File

_SCHEMA_KEY = re.compile(r'"schema"\s*:\s*\{')


class Half(NamedTuple):
    text: str
    document: Document


class SnapshotFile(NamedTuple):
    root: Node
    halves: tuple[Half, ...] = ()
    """A file that was parsed whole has none."""


def read_snapshot_file(file: File, earlier: SnapshotFile | None = None) -> SnapshotFile:
    """A half that has the same text as in an `earlier` version is not parsed again."""
    text = read_text(file)
    # A half fails to parse if the file is broken, or if the cut was inside a model. The whole file tells which.
    with suppress(RestcompatError):
        if halved := _halved(text, file, earlier.halves if earlier else ()):
            return halved
    return SnapshotFile(parse_json(text, file, max_nesting=MAX_SNAPSHOT_NESTING).root)


def _halved(text: str, file: File, known: tuple[Half, ...]) -> SnapshotFile | None:
    # `find` passes over the models several times faster than the pattern would.
    key = _SCHEMA_KEY.search(text, text.find('"schema"'))
    cut = key.start() if key else 0
    before = text[:cut].rstrip(" \t\n")
    if not before.endswith(","):
        return None
    halves = _half(before[:-1] + "}", file, known), _half("{" + text[cut:], file, known)
    models, schema = halves[0].document, halves[1].document
    if list(models.value) != ["models"] or list(schema.value) != ["schema"]:
        return None
    lines_before: int | None = None

    def line_of(steps: Steps) -> int | None:
        nonlocal lines_before
        if steps[:1] != ("schema",):
            return models.line_of(steps)
        if lines_before is None:
            lines_before = text.count("\n", 0, cut)
        return lines_before + (schema.line_of(steps) or 1)

    return SnapshotFile(Document(file, models.value | schema.value, line_of).root, halves)


def _half(text: str, file: File, known: tuple[Half, ...]) -> Half:
    for half in known:
        if half.text == text:
            return half
    return Half(text, parse_json(text, file, max_nesting=MAX_SNAPSHOT_NESTING))
