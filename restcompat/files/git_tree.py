"""The files of one commit, read through a single `git cat-file --batch`."""

import os
import posixpath
import weakref
from collections.abc import Mapping
from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.files.git import Repository
from restcompat.files.tree import File, Kind, Tree, refuse_oversized

_FOLDER, _LINK, _SUBMODULE = b"40000", b"120000", b"160000"
_MOST_LINKS = 40


class _Entry(NamedTuple):
    mode: bytes
    object_name: str


class GitTree(Tree):
    """Paths are relative to the top of the repository, and labels read `REF:path`."""

    def __init__(self, repository: Repository, commit: str, ref: str) -> None:
        self._ref = ref
        self._top = _Entry(_FOLDER, f"{commit}^{{tree}}")
        self._name_bytes = len(commit) // 2
        self._batch = repository.start("cat-file", "--batch")
        weakref.finalize(self, self._batch.communicate)
        self._listings: dict[str, dict[str, _Entry]] = {}
        self._found: dict[str, tuple[str, _Entry | None]] = {".": (".", self._top)}

    def kind(self, path: str) -> Kind | None:
        entry = self._follow(path)[1]
        return None if entry is None else "folder" if entry.mode in (_FOLDER, _SUBMODULE) else "file"

    def entries(self, path: str) -> Mapping[str, Kind]:
        real, entry = self._follow(path)
        kinds: dict[str, Kind] = {}
        for name, (mode, _) in self._listing(real, entry).items():
            is_folder = mode == _FOLDER or (mode == _LINK and self.kind(self.join(real, name)) == "folder")
            if mode != _SUBMODULE:
                kinds[name] = "folder" if is_folder else "file"
        return kinds

    def read(self, path: str) -> bytes | None:
        entry = self._follow(path)[1]
        return self._object(entry, path) if entry and entry.mode not in (_FOLDER, _SUBMODULE) else None

    def label(self, path: str) -> str:
        return f"{self._ref}:{path}"

    def real_path(self, path: str) -> str:
        return self._follow(path)[0]

    def _follow(self, path: str, links: int = 0) -> tuple[str, _Entry | None]:
        """The path without symbolic links, and what is there."""
        if path not in self._found:
            if path.startswith(("/", "../")) or path == ".." or links > _MOST_LINKS:
                return path, None
            folder, name = posixpath.split(path)
            real_folder, folder_entry = self._follow(folder or ".", links)
            entry = self._listing(real_folder, folder_entry).get(name)
            if entry and entry.mode == _LINK:
                destination = self.join(real_folder, os.fsdecode(self._object(entry, path)))
                self._found[path] = self._follow(destination, links + 1)
            else:
                self._found[path] = self.join(real_folder, name), entry
        return self._found[path]

    def _listing(self, path: str, folder: _Entry | None) -> dict[str, _Entry]:
        if folder and folder.mode == _SUBMODULE:
            raise RestcompatError(
                "is a submodule, whose files this repository does not hold; run the check inside it",
                file=self.label(path),
            )
        if folder is None or folder.mode != _FOLDER:
            return {}
        if path not in self._listings:
            content, listing, start = self._object(folder, path), {}, 0
            while start < len(content):
                end = content.index(b"\0", start)
                mode, _, name = content[start:end].partition(b" ")
                start = end + 1 + self._name_bytes
                listing[os.fsdecode(name)] = _Entry(mode.lstrip(b"0"), content[end + 1 : start].hex())
            self._listings[path] = listing
        return self._listings[path]

    def _object(self, entry: _Entry, path: str) -> bytes:
        questions, answers = self._batch.stdin, self._batch.stdout
        assert questions is not None
        assert answers is not None
        questions.write(entry.object_name.encode() + b"\n")
        questions.flush()
        size = answers.readline().rpartition(b" ")[2].strip()
        if not size.isdigit():
            raise RestcompatError("git cannot read this object; run `git fetch --refetch`", file=self.label(path))
        try:
            refuse_oversized(int(size), self.label(path))
        except RestcompatError:
            self._batch.kill()
            raise
        content = answers.read(int(size))
        answers.read(1)
        return content


def at_commit(repository: Repository, commit: str, ref: str) -> File:
    """The top folder of `commit`, which messages call `ref`."""
    return File(GitTree(repository, commit, ref), ".")
