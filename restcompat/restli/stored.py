"""Finds snapshots and IDLs: in a canonical folder, or in an operand of `diff`."""

import re
from collections.abc import Iterable

from restcompat.files.tree import File
from restcompat.restli.contract import FOLDERS, IDL, SNAPSHOT, Api, Stored, split_name

_OPENAPI = rb'"(openapi|swagger)"\s*:\s*"?\d'
_RESOURCE_KIND = rb'"(collection|association|actionsSet|simple)"\s*:\s*\{'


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
    if operand.has_suffix(*FOLDERS):
        return True
    # Bytes, since decoding a large file of another language takes long. Without its zeros, UTF-16 reads as ASCII.
    content = operand.read_bytes().replace(b"\0", b"")
    if not content[:1000].lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n").startswith(b"{"):
        return False
    if not (b'"supports"' in content or b'"actionsSet"' in content) or re.search(_OPENAPI, content):
        return False
    return b'"path"' in content and bool(re.search(_RESOURCE_KIND, content))


def operand_api(operand: File) -> Api:
    if not operand.is_folder():
        stem, suffix = split_name(operand.name)
        return Api(str(operand), "file", [Stored(stem, {suffix: operand})], [])
    resources = _grouped(operand.walk(*FOLDERS), operand)
    if not resources:
        raise operand.error(f"holds no *{SNAPSHOT} or *{IDL} file, so there is nothing to compare")
    return Api(str(operand), "folder", resources, [], operand)


def _grouped(files: Iterable[File], top: File) -> list[Stored]:
    found: dict[tuple[str, str], Stored] = {}
    for file in files:
        folder, _, name = file.relative_to(top).rpartition("/")
        outer, _, innermost = folder.rpartition("/")
        folder = outer if innermost in FOLDERS.values() else folder
        stem, suffix = split_name(name)
        twin = found.setdefault((folder, stem), Stored(stem, {}, folder)).files.setdefault(suffix, file)
        if twin != file:
            raise file.error(f"describes the same resource as {twin}; keep one of the two")
    return list(found.values())
