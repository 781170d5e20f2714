"""The headers that let a page of another origin call the stub.

Browsers take `*` literally on a call with credentials, so whatever a browser asks for is named back to it.
"""

import re

from restcompat.pact.stub.reply import Reply, WireHeaders

_ORIGIN_OF_URL = re.compile(rb"([A-Za-z][A-Za-z0-9+.-]*://)(?:[^/?#@]*@)?([^/?#@]+)")
_CREDENTIALS = (b"access-control-allow-credentials", b"true")
_FOR_ANYONE = [
    (b"access-control-allow-origin", b"*"),
    (b"access-control-allow-headers", b"*"),
    (b"access-control-allow-methods", b"*"),
    _CREDENTIALS,
]
_OURS = frozenset(name for name, _ in _FOR_ANYONE)

PREFLIGHT = Reply(200, [(b"content-length", b"0")], b"", "CORS preflight")


def with_cors(response: WireHeaders, request: dict[bytes, bytes], *, from_referer: bool) -> WireHeaders:
    # A browser refuses a response that allows two origins, so these replace any that the pact has.
    kept = [header for header in response if header[0] not in _OURS]
    if not (from_referer or b"origin" in request or b"access-control-request-method" in request):
        return kept + _FOR_ANYONE
    return [
        *kept,
        (b"access-control-allow-origin", _referer_origin(request) if from_referer else request.get(b"origin") or b"*"),
        (b"access-control-allow-headers", request.get(b"access-control-request-headers") or b"*"),
        (b"access-control-allow-methods", request.get(b"access-control-request-method") or b"*"),
        _CREDENTIALS,
        (b"access-control-expose-headers", b", ".join(dict(kept))),
        (b"vary", b"Referer" if from_referer else b"Origin"),
    ]


def _referer_origin(request: dict[bytes, bytes]) -> bytes:
    found = _ORIGIN_OF_URL.match(request.get(b"referer", b""))
    return found[1] + found[2] if found else b"*"
