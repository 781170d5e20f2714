"""uvicorn's HTTP/1.1 protocol, mended where its parser would fail a stub's clients."""

import re

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

MAX_HEAD_BYTES = 128 * 1024

_TOO_LARGE = f"The request line and headers are larger than the limit of {MAX_HEAD_BYTES >> 10} KiB."
_OFFER_OF_HTTP2 = re.compile(rb"\r\nupgrade: *h2c(?=\r\n|\Z)", re.IGNORECASE)


class StubProtocol(HttpToolsProtocol):
    _head_bytes: int | None = 0
    """How much of the request line and headers has arrived. None once the body has begun."""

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

    def on_headers_complete(self) -> None:
        self._head_bytes = None
        super().on_headers_complete()

    def on_message_complete(self) -> None:
        self._head_bytes = 0
        super().on_message_complete()


def _mended(head: bytes) -> bytes:
    """Pact's methods are case-blind, and the parser's are not.

    Java's client offers HTTP/2 with every request, and the parser drops the body of a request that has such an offer.
    """
    method, blank, rest = head.partition(b" ")
    return method.upper() + blank + _OFFER_OF_HTTP2.sub(b"", rest)
