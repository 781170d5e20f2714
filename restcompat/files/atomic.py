"""Writes that leave the old file or the new one, never a torn one."""

import os
import stat
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from restcompat.files.tree import File


def write_file(file: File, content: bytes) -> None:
    write_files({file: content})


def write_files(contents: Mapping[File, bytes], *, durable: bool = True) -> None:
    """Stages every file before it replaces any, so that a full disk changes nothing.

    `durable` also guards against a power cut, at the price of one flush to disk for each file.
    """
    staged: list[tuple[File, Path, Path]] = []
    file = None
    try:
        for file, content in contents.items():
            if os.path.exists(file.path) and not os.path.isfile(file.path):
                # A device or a pipe, such as /dev/stdout, must not be replaced.
                Path(file.path).write_bytes(content)
                continue
            final = Path(os.path.realpath(file.path))
            final.parent.mkdir(parents=True, exist_ok=True)
            # Hidden, so that what a killed run leaves behind is never read as a canonical file.
            draft = final.with_name(f".restcompat-{os.urandom(6).hex()}.tmp")
            staged.append((file, draft, final))
            _write_draft(draft, content, final, durable)
        for file, draft, final in staged:  # noqa: B007 (the handler below names the file)
            os.replace(draft, final)
        staged.clear()
    except OSError as error:
        assert file is not None
        raise file.error(f"cannot be written: {error.strerror}") from None
    finally:
        for _, draft, _ in staged:
            with suppress(OSError):
                draft.unlink()


def delete_file(file: File) -> None:
    try:
        Path(file.path).unlink(missing_ok=True)
    except OSError as error:
        raise file.error(f"cannot be deleted: {error.strerror}") from None


def _write_draft(draft: Path, content: bytes, final: Path, durable: bool) -> None:
    with open(draft, "xb") as stream:
        stream.write(content)
        if durable:
            stream.flush()
            os.fsync(stream.fileno())
    with suppress(FileNotFoundError):
        draft.chmod(stat.S_IMODE(final.stat().st_mode))
