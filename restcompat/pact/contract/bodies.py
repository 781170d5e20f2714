"""Reads the body of a request or response."""

from base64 import b64decode
from typing import Any

from restcompat.core.errors import RestcompatError
from restcompat.files.document import Node
from restcompat.files.json_reader import parse_json
from restcompat.pact.contract.media_type import parse_media_type
from restcompat.pact.contract.model import Body

_ENVELOPE_KEYS = frozenset({"content", "contentType", "encoded", "contentTypeHint"})


def read_body(side: Node, content_type: str | None, *, enveloped: bool) -> Body | None:
    """`enveloped` is for version 4, which wraps a body with its type and encoding."""
    if "body" not in side.value:
        return None
    body = side.value["body"]
    if enveloped and isinstance(body, dict) and body and ("content" in body or body.keys() <= _ENVELOPE_KEYS):
        return _unwrapped(side.child("body"), content_type)
    if isinstance(body, str) and content_type and _is_binary(content_type):
        try:
            return Body("binary", b64decode(body, validate=True), content_type)
        except ValueError:
            return Body("text", body, content_type)
    return _plain(body, content_type, side)


def _is_binary(content_type: str) -> bool:
    return not parse_media_type(content_type).is_text


def _plain(content: Any, content_type: str | None, side: Node) -> Body:
    if not isinstance(content, str):
        return Body("json", content, content_type)
    if not content or not content_type or not parse_media_type(content_type).is_json:
        return Body("text", content, content_type)
    # Some writers store a JSON document as a string.
    if content.lstrip().startswith(("{", "[")) and (parsed := _json_in(content, content_type, side)):
        return parsed
    return Body("json", content, content_type)


def _unwrapped(envelope: Node, content_type: str | None) -> Body | None:
    if "content" not in envelope.value:
        return None
    if content_type is None and (declared := envelope.get("contentType")):
        content_type = declared.text() or None
    content = envelope.value["content"]
    if not envelope.value.get("encoded") or not isinstance(content, str) or not content:
        return _plain(content, content_type, envelope)
    encoded = envelope.child("encoded")
    if encoded.value is True or encoded.choice("encoding", ["base64", "json"]) == "base64":
        return _from_base64(envelope.child("content"), content_type)
    # Writers disagree on whether a body that is one JSON string keeps its quotes.
    return _json_in(content, content_type, envelope) or Body("json", content, content_type)


def _from_base64(content: Node, content_type: str | None) -> Body:
    try:
        decoded = b64decode("".join(content.value.split()), validate=True)
    except ValueError:
        raise content.mismatch('base64, as "encoded" says') from None
    if content_type is None or _is_binary(content_type):
        return Body("binary", decoded, content_type)
    try:
        text = decoded.decode()
    except UnicodeDecodeError:
        return Body("binary", decoded, content_type)
    parsed = _json_in(text, content_type, content) if parse_media_type(content_type).is_json else None
    return parsed or Body("text", text, content_type)


def _json_in(text: str, content_type: str | None, holder: Node) -> Body | None:
    try:
        return Body("json", parse_json(text, holder.document.file).value, content_type)
    except RestcompatError:
        return None
