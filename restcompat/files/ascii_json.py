"""Large JSON as ASCII: one emoji would make Python hold all its text at four bytes a character."""

import codecs
import json
import re

_WORTH_IT_FROM_BYTES = 1024 * 1024
_ESCAPING = "restcompat.json-escapes"


def as_ascii_json(content: bytes) -> str | None:
    """The same JSON on the same lines, with `\\u` escapes. None for a small file, or one that needs more care."""
    if len(content) < _WORTH_IT_FROM_BYTES or not content.startswith(b"{") or b"\r" in content:
        return None
    try:
        return content.decode("ascii", _ESCAPING)
    except UnicodeDecodeError:
        return None


def _escape_run(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    run = re.compile(rb"[\x80-\xff]+").match(error.object, error.start)
    # After a backslash, an escape of ours would turn invalid JSON into valid.
    if run is None or error.object[error.start - 1] == ord("\\"):
        raise error
    return json.dumps(run[0].decode())[1:-1], run.end()


codecs.register_error(_ESCAPING, _escape_run)
