"""Edits `accepted-breaks.yaml` as text, so that people's comments and layout survive."""

import re
from collections.abc import Collection, Mapping, Sequence

from restcompat.core.errors import RestcompatError
from restcompat.files.atomic import write_file
from restcompat.files.document import Node
from restcompat.files.text import read_text
from restcompat.files.tree import File
from restcompat.files.yaml_reader import parse_yaml
from restcompat.files.yaml_writer import yaml_lines
from restcompat.workflow.accepted import LIST_KEY
from restcompat.workflow.config import FORMAT_VERSION

Entry = Mapping[str, str]

_HEADER = "# Breaks that were made on purpose. `restcompat accept` adds entries, and keeps your comments.\n"


def edit_entries(file: File, *, add: Sequence[Entry], drop_ids: Collection[str]) -> None:
    text = read_text(file) if file.exists() else _HEADER
    text = _with_block_list(text if text.endswith("\n") or not text else text + "\n", file)
    document = parse_yaml(text, file).root
    listed = document.child(LIST_KEY)
    entries = listed.items() if listed.value else []
    lines = text.split("\n")[:-1]
    starts = [_first_line(entry, lines) for entry in entries]
    end = _end_of_list(document, lines)

    dropped = {
        index
        for entry, start, stop in zip(entries, starts, [*starts[1:], end], strict=False)
        if entry.value["id"].strip() in drop_ids
        for index in range(start, stop)
        if not _is_comment(lines[index], entry)
    }
    indent = lines[starts[0]].partition("-")[0] if starts else "  "
    kept = [line for index, line in enumerate(lines[:end]) if index not in dropped]
    edited = "\n".join([*kept, *(line for entry in add for line in _spelled(entry, indent)), *lines[end:], ""])

    expected = [entry.value for entry in entries if entry.value["id"].strip() not in drop_ids] + list(add)
    if _entries_of(edited, file) != expected:
        raise listed.error(f'cannot be edited safely; write "{LIST_KEY}" as a plain list, one "- id:" for each entry')
    uses_crlf = file.exists() and b"\r" in file.read_bytes()
    write_file(file, (edited.replace("\n", "\r\n") if uses_crlf else edited).encode())


def _with_block_list(text: str, file: File) -> str:
    value = parse_yaml(text, file).value
    if value is None:
        return f"{text}version: {FORMAT_VERSION}\n{LIST_KEY}:\n"
    if LIST_KEY not in value:
        return f"{text}{LIST_KEY}:\n"
    return re.sub(rf"(?m)^({LIST_KEY} *:) *(\[ *\]|null|~)", r"\1", text)


def _is_comment(line: str, entry: Node) -> bool:
    """Inside a block of text, such as a long reason, `#` starts no comment."""
    return line.lstrip().startswith("#") and not any(line.strip() in str(text) for text in entry.value.values())


def _first_line(entry: Node, lines: list[str]) -> int:
    index = (entry.line or 1) - 1
    return index - 1 if index and lines[index - 1].strip() == "-" else index


def _end_of_list(document: Node, lines: list[str]) -> int:
    start = document.child(LIST_KEY).line or 1
    later_keys = [(node.line or 1) - 1 for node in document.entries().values() if (node.line or 1) > start]
    end_marks = [index for index in range(start, len(lines)) if lines[index].startswith(("...", "---"))]
    return min([*later_keys, *end_marks, len(lines)])


def _spelled(entry: Entry, indent: str) -> list[str]:
    first, *rest = yaml_lines(entry)
    return [f"{indent}- {first}", *(f"{indent}  {line}" for line in rest)]


def _entries_of(text: str, file: File) -> object:
    try:
        return parse_yaml(text, file).value[LIST_KEY] or []
    except (RestcompatError, LookupError, TypeError):
        return None
