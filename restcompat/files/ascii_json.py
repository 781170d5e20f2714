"""Large JSON as ASCII: one emoji would make Python hold all its text at four bytes a character."""

import json

_WORTH_IT_FROM_BYTES = 1024 * 1024
_MARK_WIDE = bytes(byte >= 0x80 for byte in range(256))


def as_ascii_json(content: bytes) -> str | None:
    """The same JSON on the same lines, with `\\u` escapes. None for a small file, or one that needs more care."""
    if len(content) < _WORTH_IT_FROM_BYTES or not content.startswith(b"{") or b"\r" in content:
        return None
    wide, view = content.translate(_MARK_WIDE), memoryview(content)
    pieces: list[bytes | memoryview] = []
    end = 0
    while (start := wide.find(1, end)) >= 0:
        pieces.append(view[end:start])
        end = wide.find(0, start)
        # After a backslash, an escape of ours would turn invalid JSON into valid.
        if end < 0 or content[start - 1] == ord("\\"):
            return None
        try:
            pieces.append(json.dumps(content[start:end].decode())[1:-1].encode())
        except UnicodeDecodeError:
            return None
    return b"".join([*pieces, view[end:]]).decode("ascii")
