"""Runs the user's program, within limits, and leaves nothing of it running."""

import atexit
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import IO, NamedTuple

from restcompat.files.limits import MAX_FILE_BYTES

_LAST_LINES = 12
_LAST_BYTES = 4000


class Finished(NamedTuple):
    trouble: str
    """Why it counts as failed, to follow the program's name in a message. Empty if it succeeded."""
    output: bytes
    last_words: str
    """The end of what it wrote to stderr, each line after a line break."""


def run(arguments: Sequence[str], folder: str, environment: Mapping[str, str], seconds: float) -> Finished:
    # Files, since a pipe stays open for as long as any process that the program started.
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        try:
            process = subprocess.Popen(
                arguments,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            return Finished(f'could not start: "{arguments[0]}": {getattr(error, "strerror", error)}', b"", "")

        def stop() -> None:
            _kill_group(process)

        # An interrupt abandons this thread, and does not reach a process in a session of its own.
        atexit.register(stop)
        try:
            trouble = _wait(process, seconds, (output, errors))
        finally:
            stop()
            atexit.unregister(stop)
        output.seek(0)
        return Finished(trouble, b"" if trouble else output.read(), _last_words(errors))


def _wait(process: "subprocess.Popen[bytes]", seconds: float, streams: Sequence[IO[bytes]]) -> str:
    deadline = time.monotonic() + seconds
    while True:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.02)
        if any(_size(stream) > MAX_FILE_BYTES for stream in streams):
            return f"printed more than the limit of {MAX_FILE_BYTES >> 20} MiB"
        if process.returncode is not None:
            return _ending(process.returncode)
        if time.monotonic() > deadline:
            return f"timed out: it gave no document within {seconds:g} s (the target's `timeout`), and was stopped"


def _ending(status: int) -> str:
    if status < 0:
        return f"was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"exited with status {status}" if status else ""


def _kill_group(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError):
        if sys.platform != "win32":
            os.killpg(process.pid, signal.SIGKILL)
        elif process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, check=False)
    process.wait()


def _size(stream: IO[bytes]) -> int:
    return os.fstat(stream.fileno()).st_size


def _last_words(stream: IO[bytes]) -> str:
    stream.seek(max(0, _size(stream) - _LAST_BYTES))
    lines = [line for line in stream.read().decode(errors="replace").splitlines() if line.strip()]
    return "".join(f"\n{line}" for line in lines[-_LAST_LINES:])
