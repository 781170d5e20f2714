"""Whether some bytes look like a media type, for the `contentType` matcher."""

import re

import filetype  # type: ignore[import-untyped]

from restcompat.pact.contract.media_type import parse_media_type
from restcompat.pact.matching.payloads import MalformedError, read_json
from restcompat.pact.matching.xml_tree import read_xml

_ALIASES = {"image/jpg": "image/jpeg", "application/x-gzip": "application/gzip", "audio/wav": "audio/x-wav"}
_HTML = re.compile(rb"<(!doctype html|html|head|body)\b", re.IGNORECASE)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x1a]")


def looks_like(content: bytes, content_type: str) -> bool:
    wanted = parse_media_type(content_type)
    essence = _ALIASES.get(wanted.essence, wanted.essence)
    if not content:
        return False
    if wanted.syntax in ("json", "xml"):
        try:
            (read_json if wanted.is_json else read_xml)(content, content_type)
        except MalformedError:
            return False
        return True
    if essence == "text/html":
        return _HTML.search(content, 0, 1024) is not None
    found = filetype.guess_mime(content)
    if wanted.is_text:
        # Some signatures are two letters, which plain text may well start with.
        return found != "application/pdf" and not _CONTROL.search(content)
    if found is None:
        # A type without a known signature cannot be refuted.
        return filetype.get_type(mime=essence) is None
    return essence in (found, "application/octet-stream")
