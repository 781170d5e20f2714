"""uvicorn's HTTP/1.1 protocol, with limits on the head, one write for each response, and mends to its parser."""

import asyncio
import re
import sys
from typing import Any, cast

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

MAX_HEAD_BYTES = 128 * 1024
MAX_URL_BYTES = 64 * 1024

_TOO_LARGE = f"The request line and headers are larger than the limit of {MAX_HEAD_BYTES >> 10} KiB."
_OFFER_OF_HTTP2 = re.compile(rb"\r\nupgrade: *h2c(?=\r\n|\Z)", re.IGNORECASE)


class StubProtocol(HttpToolsProtocol):
    _head_bytes: int | None = 0
    """How much of the request line and headers has arrived. None once the body has begun."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._writes = _JoinedWrites(transport)
        self.transport = cast(asyncio.Transport, self._writes)

    def data_received(self, data: bytes) -> None:
        if self._head_bytes is not None:
            head, gap, body = data.partition(b"\r\n\r\n")
            if self._head_bytes + len(head) > MAX_HEAD_BYTES:
                self.logger.warning(_TOO_LARGE)
                self.send_400_response(_TOO_LARGE)
                return
            if self._head_bytes == 0 and (head[:1].islower() or b"h2c" in head):
                data = _mended(head) + gap + body
            self._head_bytes += len(head)
        super().data_received(data)

    def send_400_response(self, msg: str) -> None:
        # uvicorn calls this while it handles the parser's error, and leaves the cause out.
        if error := sys.exception():
            cause = str(error.__context__ or error)[:200]
            msg += " " + cause.encode("ascii", "replace").decode()
        super().send_400_response(msg)

    def on_headers_complete(self) -> None:
        self._head_bytes = None
        # Older releases of httptools would cut it short without a word.
        if len(self.url) >= MAX_URL_BYTES:
            raise ValueError(f"The URL is too long: the limit is {MAX_URL_BYTES >> 10} KiB.")
        super().on_headers_complete()

    def on_message_complete(self) -> None:
        self._head_bytes = 0
        super().on_message_complete()

    def on_response_complete(self) -> None:
        self._writes.flush()
        super().on_response_complete()


class _JoinedWrites:
    """uvicorn writes a response's head and its body apart. The second system call costs as much as the matching."""

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport
        self._held = b""
        self.is_closing = transport.is_closing

    def write(self, data: bytes) -> None:
        self._held += data
        if data.startswith(b"HTTP/1.1 100 "):
            self.flush()

    def flush(self) -> None:
        if self._held and not self.is_closing():
            self._transport.write(self._held)
        self._held = b""

    def close(self) -> None:
        self.flush()
        self._transport.close()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)


def _mended(head: bytes) -> bytes:
    """Pact's methods are case-blind, and the parser's are not.

    Java's client offers HTTP/2 with every request, and the parser drops the body of a request that has such an offer.
    """
    method, blank, rest = head.partition(b" ")
    return method.upper() + blank + _OFFER_OF_HTTP2.sub(b"", rest)
