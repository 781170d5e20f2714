"""Finds snapshots and IDLs: in a canonical folder, or in an operand of `diff`."""

from collections.abc import Iterable

from restcompat.files.tree import File
from restcompat.restli.contract import FOLDERS, IDL, SNAPSHOT, Api, Stored, split_name


def canonical_files(folder: File) -> list[File]:
    return [
        folder / f"{subfolder}/{name}"
        for suffix, subfolder in FOLDERS.items()
        for name, kind in sorted(folder.tree.entries((folder / subfolder).path).items())
        if kind == "file" and name.lower().endswith(suffix) and not name.startswith(".")
    ]


def canonical_api(folder: File) -> Api:
    return Api(str(folder), "canonical", _grouped(canonical_files(folder), folder), [], folder)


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
