"""An answer, ready for the wire."""

import json
import re
from functools import lru_cache
from typing import Any, NamedTuple

WireHeaders = list[tuple[bytes, bytes]]

_CONTROLS = re.compile(r"[\x00-\x08\x0a-\x1f\x7f]+")


class Reply(NamedTuple):
    status: int
    headers: WireHeaders
    body: bytes
    note: str
    """For the log."""


class RefusedError(Exception):
    """The request gets no answer from a pact. The text says why."""

    def __init__(self, status: int, message: str, *headers: tuple[bytes, bytes]) -> None:
        super().__init__(message)
        self.reply = json_reply(status, {"error": message}, message, *headers)


def sized_reply(status: int, headers: WireHeaders, body: bytes, note: str, *, length: int | None = None) -> Reply:
    if status in (204, 304):
        return Reply(status, headers, b"", note)
    return Reply(
        status, [*headers, wire_header("content-length", str(len(body) if length is None else length))], body, note
    )


def json_reply(status: int, content: Any, note: str, *headers: tuple[bytes, bytes]) -> Reply:
    return sized_reply(status, [(b"content-type", b"application/json"), *headers], json.dumps(content).encode(), note)


def mismatch_reply(mismatches: list[str], note: str) -> Reply:
    return json_reply(500, {"mismatches": mismatches}, note)


# Responses that share their headers stay in the processor's cache, however many there are.
@lru_cache(maxsize=1024)
def wire_header(name: str, value: str) -> tuple[bytes, bytes]:
    """Line breaks become blanks, so that no text can start a header of its own."""
    return name.encode(), _CONTROLS.sub(" ", value).strip().encode(errors="replace")
