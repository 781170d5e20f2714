"""A jar or zip archive as a folder. Members are unpacked one by one, when they are read."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping

from restcompat.files.memory import folder_in_memory
from restcompat.files.tree import File

MAX_MEMBER_BYTES = 16 * 1024 * 1024
# An encrypted member raises RuntimeError, and an unknown compression its subclass NotImplementedError.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def open_jar(file: File) -> File:
    return folder_in_memory(_Members(file), f"{file}!/")


class _Members(Mapping[str, bytes]):
    def __init__(self, file: File) -> None:
        self._file = file
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(file.read_bytes()))
        except _DAMAGE as damage:
            raise file.error(f"is not a readable jar: {damage}") from None
        members = (member for member in self._archive.infolist() if not member.filename.endswith("/"))
        self._by_path = {member.filename.replace("\\", "/").lstrip("/"): member for member in members}

    def __getitem__(self, path: str) -> bytes:
        member = self._by_path[path]
        if member.file_size > MAX_MEMBER_BYTES:
            raise self._file.error(f"{path} unpacks to more than the limit of {MAX_MEMBER_BYTES >> 20} MiB")
        try:
            with self._archive.open(member) as stream:
                return stream.read(MAX_MEMBER_BYTES + 1)
        except _DAMAGE as damage:
            raise self._file.error(f"{path} cannot be unpacked: {damage}") from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_path)

    def __len__(self) -> int:
        return len(self._by_path)
