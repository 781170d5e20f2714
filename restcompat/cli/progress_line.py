"""A line of progress on stderr, for long work and only on a terminal."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from restcompat.core.plain_text import inert
from restcompat.core.progress import listening

_QUIET_SECONDS = 0.5
_REFRESH_SECONDS = 0.1
_CLEAR = "\r\x1b[K"


@contextmanager
def progress_line() -> Iterator[None]:
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield
        return
    latest = ["working"]
    finished = threading.Event()

    def note(activity: str, done: int, total: int) -> None:
        latest[0] = f"{activity} {done + 1:,}/{total:,}" if total > 1 else activity

    def draw() -> None:
        started = time.monotonic()
        if finished.wait(_QUIET_SECONDS):
            return
        while not finished.is_set():
            print(
                f"{_CLEAR}{inert(latest[0])[:60]} ({time.monotonic() - started:.0f} s)",
                end="",
                file=sys.stderr,
                flush=True,
            )
            finished.wait(_REFRESH_SECONDS)
        print(_CLEAR, end="", file=sys.stderr, flush=True)

    painter = threading.Thread(target=draw, daemon=True)
    painter.start()
    try:
        with listening(note):
            yield
    finally:
        finished.set()
        painter.join()
