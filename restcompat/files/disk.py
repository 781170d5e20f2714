"""Files on this machine."""

import io
import os
import re
import stat
from collections.abc import Mapping
from pathlib import Path

from restcompat.core.errors import RestcompatError
from restcompat.files.limits import MAX_FILE_BYTES
from restcompat.files.tree import File, Kind, Tree, refuse_oversized

_ABSENT = (FileNotFoundError, NotADirectoryError, ValueError)
_PLAIN_NAME = re.compile(r"\w[\w.-]*")


class DiskTree(Tree):
    """Paths are absolute. Labels are relative to `base`, which is the project or the working folder."""

    def __init__(self, base: str | os.PathLike[str] = ".") -> None:
        self.base = _slashed(os.path.abspath(base))
        self._prefix = self.base.rstrip("/") + "/"
        self._pipes: dict[str, bytes] = {}

    def join(self, path: str, relative: str) -> str:
        if _PLAIN_NAME.fullmatch(relative):
            return f"{path.rstrip('/')}/{relative}"
        return _slashed(os.path.normpath(os.path.join(path, relative)))

    def kind(self, path: str) -> Kind | None:
        try:
            return "folder" if stat.S_ISDIR(os.stat(path).st_mode) else "file"
        except _ABSENT:
            return None
        except OSError as error:
            raise self._unreadable(path, error) from None

    def entries(self, path: str) -> Mapping[str, Kind]:
        try:
            with os.scandir(path) as found:
                return {entry.name: "folder" if entry.is_dir() else "file" for entry in found}
        except _ABSENT:
            return {}
        except OSError as error:
            raise self._unreadable(path, error) from None

    def read(self, path: str) -> bytes | None:
        if path in self._pipes:
            return self._pipes[path]
        try:
            with open(path, "rb", buffering=0) as stream:
                status = os.fstat(stream.fileno())
                if stat.S_ISREG(status.st_mode):
                    refuse_oversized(status.st_size, self.label(path))
                    return stream.readall()
                # A pipe, as from the shell's `<(…)`, has no size and can be read only once.
                with io.BufferedReader(stream) as pipe:
                    self._pipes[path] = pipe.read(MAX_FILE_BYTES + 1)
                refuse_oversized(len(self._pipes[path]), self.label(path))
                return self._pipes[path]
        except _ABSENT:
            return None
        except OSError as error:
            if os.path.isdir(path):
                return None
            raise self._unreadable(path, error) from None

    def label(self, path: str) -> str:
        if path.startswith(self._prefix):
            return path[len(self._prefix) :]
        try:
            shared = _slashed(os.path.commonpath([path, self.base]))
        except ValueError:  # Another drive.
            return path
        # Climbing all the way to the root reads worse than the absolute path.
        return path if shared.endswith("/") else _slashed(os.path.relpath(path, self.base))

    def real_path(self, path: str) -> str:
        return path if "\0" in path else _slashed(os.path.realpath(path))

    def disk_path(self, path: str) -> Path:
        return Path(path)

    def _unreadable(self, path: str, error: OSError) -> RestcompatError:
        return RestcompatError(f"cannot be read: {error.strerror}", file=self.label(path))


def on_disk(path: str | os.PathLike[str], *, base: str | os.PathLike[str] = ".") -> File:
    """The file at `path`, which is relative to the working folder. Messages name it relative to `base`."""
    return File(DiskTree(base), _slashed(os.path.abspath(path)))


def repository_of(file: File) -> File | None:
    """The top of the git work tree that holds `file`. For a file in git or in an archive, the top of that tree."""
    if file.disk_path is None:
        return File(file.tree, ".")
    folder = file
    while not (folder / ".git").exists():
        if folder.parent == folder:
            return None
        folder = folder.parent
    return folder


def folder_in_repository(folder: File) -> str:
    top = repository_of(folder)
    return folder.relative_to(top) if top else "."


def _slashed(path: str) -> str:
    return path.replace(os.sep, "/")
