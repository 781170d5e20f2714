"""Headers that HTTP itself defines, and that documents therefore seldom declare."""

_EITHER_WAY = {
    *("cache-control", "connection", "content-length", "content-md5", "content-type", "date", "pragma"),
    *("upgrade", "via", "warning"),
}
OF_REQUESTS = _EITHER_WAY | {
    *("accept", "accept-charset", "accept-datetime", "accept-encoding", "accept-language"),
    *("authorization", "proxy-authorization", "cookie"),
    *("if-match", "if-modified-since", "if-none-match", "if-range", "if-unmodified-since", "range"),
    *("expect", "forwarded", "from", "host", "max-forwards", "origin", "referer", "te", "user-agent"),
}
OF_RESPONSES = _EITHER_WAY | {
    *("accept-patch", "accept-ranges", "allow", "alt-svc", "server", "status"),
    *("age", "etag", "expires", "last-modified", "vary"),
    *("content-disposition", "content-encoding", "content-language", "content-location", "content-range"),
    *("link", "location", "refresh", "retry-after", "trailer", "transfer-encoding"),
    *("proxy-authenticate", "www-authenticate", "set-cookie"),
    *("access-control-allow-origin", "p3p", "public-key-pins", "strict-transport-security", "tsv", "x-frame-options"),
}
