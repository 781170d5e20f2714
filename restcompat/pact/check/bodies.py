"""Reads a pact's body as the value that a schema can judge."""

from typing import Any, NamedTuple

from restcompat.openapi.model import Content, Parameter
from restcompat.pact.check.decoding import Decoder, Fields
from restcompat.pact.check.negotiation import JSON
from restcompat.pact.check.schemas.shape import Shape
from restcompat.pact.check.schemas.validator import Validator
from restcompat.pact.contract.http import parse_query
from restcompat.pact.contract.media_type import parse_media_type
from restcompat.pact.contract.model import Body

_FORM, _MULTIPART = "application/x-www-form-urlencoded", "multipart/form-data"


class Decoded(NamedTuple):
    value: Any


def is_given(body: Body | None) -> bool:
    return body is not None and not body.is_empty and not body.is_null


def type_read_as(body: Body, content: Content | None) -> str:
    """The document's media type, unless that is a range."""
    if content and not content.assumed and "*" not in content.media_type:
        return content.media_type
    return body.content_type or (content.media_type if content and body.kind != "json" else JSON)


def decoded(
    validator: Validator, body: Body, media_type: str, shape: Shape, fields: tuple[Parameter, ...] = ()
) -> Decoded | None:
    """None for a body that is neither JSON nor a form."""
    parsed = parse_media_type(media_type)
    if parsed.essence in (_FORM, _MULTIPART):
        if body.kind == "json":
            return Decoded(validator.typed(shape, body.content))
        form = parse_query(body.to_bytes().decode(errors="replace")) if parsed.essence == _FORM else _parts(body)
        return None if form is None else Decoded(Decoder(validator).form(shape, form, fields))
    return Decoded(body.content) if (parsed.is_json or parsed.essence == "*/*") and body.kind != "binary" else None


def shown(body: Body) -> Any:
    """The body as a JSON value, for a report."""
    from base64 import b64encode

    return b64encode(body.content).decode() if body.kind == "binary" else body.content


def _parts(body: Body) -> Fields | None:
    from email.parser import BytesParser
    from email.utils import collapse_rfc2231_value

    header = " ".join((body.content_type or "").split()).encode(errors="replace")
    message = BytesParser().parsebytes(b"Content-Type: " + header + b"\r\n\r\n" + body.to_bytes())
    if not message.is_multipart():
        return None
    parts: dict[str, tuple[str, ...]] = {}
    for part in message.walk():
        if name := part.get_param("name", header="content-disposition"):
            payload = part.get_payload(decode=True)
            text = payload.decode(errors="replace") if isinstance(payload, bytes) else ""
            name = collapse_rfc2231_value(name)
            parts[name] = (*parts.get(name, ()), text)
    return parts
