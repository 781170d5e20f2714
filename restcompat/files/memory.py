"""Files held in memory: an unpacked archive, a download, a program's output."""

import posixpath
from collections.abc import Mapping

from restcompat.files.tree import File, Kind, Tree


class MemoryTree(Tree):
    """`contents` maps relative paths to bytes, and is read only on demand. Labels start with `prefix`."""

    def __init__(self, contents: Mapping[str, bytes], prefix: str = "") -> None:
        self._contents = contents
        self._prefix = prefix
        self._folders: dict[str, dict[str, Kind]] = {".": {}}
        for path in contents:
            kind: Kind = "file"
            while path.strip("/"):
                path, name = posixpath.split(path)
                self._folders.setdefault(path or ".", {})[name] = kind
                kind = "folder"

    def kind(self, path: str) -> Kind | None:
        if path in self._folders:
            return "folder"
        folder, name = posixpath.split(path)
        return self._folders.get(folder or ".", {}).get(name)

    def entries(self, path: str) -> Mapping[str, Kind]:
        return self._folders.get(path, {})

    def read(self, path: str) -> bytes | None:
        return self._contents[path] if self.kind(path) == "file" else None

    def label(self, path: str) -> str:
        return (self._prefix.rstrip("/!") or ".") if path == "." else self._prefix + path


def folder_in_memory(contents: Mapping[str, bytes], prefix: str = "") -> File:
    return File(MemoryTree(contents, prefix), ".")


def in_memory(label: str, content: bytes) -> File:
    """A single file that messages call `label`."""
    name = posixpath.basename(label)
    return folder_in_memory({name: content}, label.removesuffix(name)) / name
