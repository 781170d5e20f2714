"""Reading the bytes of a body as text, JSON, a form or multipart data."""

import codecs
import json
from collections.abc import Mapping
from typing import Any, NamedTuple, NoReturn

from restcompat.pact.contract.http import parse_query
from restcompat.pact.contract.media_type import parse_media_type
from restcompat.pact.contract.model import Query
from restcompat.pact.matching.time_limit import check_time

MAX_FIELDS = 50_000
# Codecs of Python's that are no character sets. The first two take quadratic time.
_NOT_CHARSETS = ("idna", "punycode", "undefined", "unicode-escape", "raw-unicode-escape")


class MalformedError(Exception):
    """The text completes "the body is …"."""


class Part(NamedTuple):
    content: bytes
    content_type: str


def charset_of(content_type: str) -> str:
    """UTF-8, unless the type names another character set that exists."""
    try:
        name = codecs.lookup(parse_media_type(content_type).parameter("charset") or "utf-8").name
        if name not in _NOT_CHARSETS:
            "a".encode(name)
            return name
    except (LookupError, ValueError):
        pass
    return "utf-8"


def read_text(content: bytes, content_type: str) -> str:
    return content.decode(charset_of(content_type) if ";" in content_type else "utf-8", "replace")


def read_json(content: bytes, content_type: str) -> Any:
    """As a server reads it, and unlike a file: of two equal keys the last one counts."""
    try:
        return _DECODER.decode(read_text(content, content_type).removeprefix("\ufeff"))
    except RecursionError:
        raise MalformedError("nested too deeply") from None
    except ValueError as error:
        raise MalformedError(f"not valid JSON: {error}") from None


def read_form(content: bytes, content_type: str) -> Query:
    _refuse_too_many(content.count(b"&") + 1)
    return parse_query(read_text(content, content_type))


def read_multipart(content: bytes, content_type: str) -> Mapping[str, list[Part]]:
    from email.parser import BytesHeaderParser

    boundary = parse_media_type(content_type).parameter("boundary")
    delimiter = f"\r\n--{boundary}".encode(errors="replace")
    _refuse_too_many(content.count(delimiter))
    pieces = (b"\r\n" + content).split(delimiter)[1:]
    if not boundary or not pieces or not pieces.pop().startswith(b"--"):
        raise MalformedError("not multipart data with the boundary that its Content-Type names")
    parts: dict[str, list[Part]] = {}
    for piece in pieces:
        check_time()
        head, _, payload = piece.partition(b"\r\n\r\n")
        headers = BytesHeaderParser().parsebytes(head.lstrip()[:8192])
        name = str(headers.get_param("name", "", "content-disposition"))
        parts.setdefault(name, []).append(Part(payload, str(headers.get("content-type", ""))))
    return parts


def _refuse_too_many(fields: int) -> None:
    if fields > MAX_FIELDS:
        raise MalformedError(f"over the limit of {MAX_FIELDS:,} fields")


def _refuse_constant(spelling: str) -> NoReturn:
    raise ValueError(f"{spelling} is not a number")


_DECODER = json.JSONDecoder(parse_constant=_refuse_constant)
