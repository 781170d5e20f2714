"""Finds snapshots and IDLs: in a canonical folder, or in an operand of `diff`."""

import posixpath
import re
from collections.abc import Iterable

from restcompat.core.errors import RestcompatError
from restcompat.files.text import read_text
from restcompat.files.tree import File
from restcompat.restli.contract import FOLDERS, IDL, SNAPSHOT, Api, Stored, stem_of, suffix_of


def canonical_files(folder: File) -> list[File]:
    return [
        folder / f"{subfolder}/{name}"
        for suffix, subfolder in FOLDERS.items()
        for name, kind in sorted(folder.tree.entries((folder / subfolder).path).items())
        if kind == "file" and name.lower().endswith(suffix) and not name.startswith(".")
    ]


def canonical_api(folder: File) -> Api:
    return Api(str(folder), "canonical", _grouped(canonical_files(folder), folder), [], folder)


def looks_like_restli(operand: File) -> bool:
    if operand.is_folder():
        return next(operand.walk(*FOLDERS), None) is not None
    if suffix_of(operand):
        return True
    try:
        text = read_text(operand)
    except RestcompatError:
        return False
    if not text.lstrip().startswith("{") or re.search(r'"(openapi|swagger)"\s*:\s*"?\d', text):
        return False
    return '"path"' in text and bool(re.search(r'"(collection|association|actionsSet|simple)"\s*:\s*\{', text))


def operand_api(operand: File) -> Api:
    if not operand.is_folder():
        return Api(str(operand), "file", [Stored(stem_of(operand), {suffix_of(operand): operand})], [])
    resources = _grouped(operand.walk(*FOLDERS), operand)
    if not resources:
        raise operand.error(f"holds no *{SNAPSHOT} or *{IDL} file, so there is nothing to compare")
    return Api(str(operand), "folder", resources, [], operand)


def _grouped(files: Iterable[File], top: File) -> list[Stored]:
    found: dict[tuple[str, str], Stored] = {}
    for file in files:
        folder = posixpath.dirname(file.relative_to(top))
        if posixpath.basename(folder) in FOLDERS.values():
            folder = posixpath.dirname(folder)
        stem = stem_of(file)
        twin = found.setdefault((folder, stem), Stored(stem, {}, folder)).files.setdefault(suffix_of(file), file)
        if twin != file:
            raise file.error(f"describes the same resource as {twin}; keep one of the two")
    return list(found.values())
