"""Writing to the terminal."""

import os
import sys
from typing import TextIO

from restcompat.core.errors import RestcompatError
from restcompat.core.plain_text import inert, inert_line


def print_out(text: str) -> None:
    """Writes a finished report to stdout, as UTF-8 whatever the locale."""
    try:
        if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
            sys.stdout.write(
                text.encode(sys.stdout.encoding or "utf-8", "replace").decode(sys.stdout.encoding or "utf-8")
            )
        else:
            sys.stdout.flush()
            sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again at exit, and would then fail with a status of its own.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # A reader that has seen enough, such as `head`, must not change the verdict.
        if not isinstance(error, BrokenPipeError):
            raise RestcompatError(f"cannot write the report: {error.strerror}") from None


def print_lines(*lines: str) -> None:
    print_out("".join(f"{inert_line(line)}\n" for line in lines))


def print_error(error: RestcompatError) -> None:
    first, *rest = str(error).split("\n")
    # The bar keeps a quoted line from starting with `::`, which GitHub would run as a command.
    print("\n  | ".join([f"error: {inert(first)}", *map(inert, rest)]), file=sys.stderr)


def print_warning(message: str) -> None:
    print(f"warning: {inert(message)}", file=sys.stderr)


def wants_colour(stream: TextIO) -> bool:
    if os.environ.get("NO_COLOR"):
        return False
    return bool(os.environ.get("FORCE_COLOR")) or (stream.isatty() and os.environ.get("TERM") != "dumb")


def describe_crash(crash: Exception) -> RestcompatError:
    if isinstance(crash, OSError):
        return RestcompatError(crash.strerror or str(crash), file=crash.filename and str(crash.filename))
    if isinstance(crash, MemoryError):
        return RestcompatError("ran out of memory")
    return RestcompatError(
        f"restcompat crashed ({type(crash).__name__}: {crash}). This is our bug: "
        "please report it, with the output of the same command under RESTCOMPAT_DEBUG=1"
    )
