"""Reads the operations of a description into the version-neutral model."""

from collections.abc import Iterator
from typing import Literal

from restcompat.openapi import swagger
from restcompat.openapi.description import Description, Part
from restcompat.openapi.grammar import METHODS
from restcompat.openapi.model import Content, Operation, Parameter, RequestBody, Response, Server
from restcompat.openapi.security import requirements_in
from restcompat.openapi.servers import servers_in, servers_of

_Kind = Literal["path", "webhook", "callback"]


def operations_of(description: Description) -> list[Operation]:
    """The operations under `paths`, in the document's order."""
    return list(_operations(description.root.child("paths"), "path"))


def all_operations_of(description: Description) -> list[Operation]:
    """With the webhooks, which documents before 3.1 hold under `x-webhooks`."""
    holders = (description.root.child(key) for key in ("webhooks", "x-webhooks"))
    return [*operations_of(description), *(found for holder in holders for found in _operations(holder, "webhook"))]


def callbacks_of(operation: Operation) -> list[Operation]:
    """They may have callbacks of their own, and those may lead back to them."""
    callbacks = operation.part.child("callbacks").entries().values()
    return [found for callback in callbacks for found in _operations(callback.resolved(), "callback")]


def headers_of(holder: Part) -> tuple[Parameter, ...]:
    """The headers of a response, or of one part of a multipart body."""
    if "headers" not in holder.mapping:
        return ()
    listing = holder.child("headers").entries()
    return tuple(_parameter(name.strip(), "header", listed.resolved(), listed) for name, listed in listing.items())


def _operations(path_items: Part, kind: _Kind) -> Iterator[Operation]:
    everywhere = servers_of(path_items.description)
    for path, listed in path_items.entries().items():
        if path.startswith("x-") and kind != "webhook":
            continue
        # A path item may have members beside its `$ref`.
        item = listed.resolved()
        entries = item.entries() if item is listed else item.entries() | listed.entries()
        members = {key.lower(): member for key, member in entries.items()}
        shared = _parameters(members["parameters"]) if "parameters" in members else []
        servers = servers_in(members["servers"]) if "servers" in members else ()
        for method, part in members.items():
            if method in METHODS and isinstance(part.value, dict | None):
                yield _operation(kind, method, path, part, item, shared, servers or everywhere)


def _operation(
    kind: _Kind, method: str, path: str, part: Part, item: Part, shared: list[Parameter], servers: tuple[Server, ...]
) -> Operation:
    root = part.description.root
    own = {parameter.key: parameter for parameter in _parameters(part.child("parameters"))}
    parameters = [*(parameter for parameter in shared if parameter.key not in own), *own.values()]
    security = part.child("security")
    if security.value is None and kind == "path":
        security = root.child("security")
    if part.description.version == "2.0" and "schemes" in part.mapping:
        servers = servers_of(part.description, part)
    return Operation(
        kind=kind,
        method=method.upper(),
        path=path.strip(),
        parameters=tuple(parameter for parameter in parameters if parameter.location not in swagger.BODY_LOCATIONS),
        body=_body(part.child("requestBody").resolved()) or swagger.body_of(parameters, part),
        responses=tuple(
            _response(status, listed, part)
            for status, listed in part.child("responses").entries().items()
            if not status.startswith("x-")
        ),
        security=requirements_in(security),
        servers=("servers" in part.mapping and servers_in(part.child("servers"))) or servers,
        part=part,
        path_item=item,
    )


def _parameters(listing: Part) -> list[Parameter]:
    found = []
    for listed in listing.items():
        part = listed.resolved()
        if part.mapping:
            location = part.text("in").lower().replace("formdata", "formData")
            found.append(_parameter(part.text("name"), location, part, listed))
    return found


def _parameter(name: str, location: str, part: Part, listed: Part) -> Parameter:
    required = location == "path" or part.flag("required")
    style = part.text("style") or ("form" if location in ("query", "cookie", "formData") else "simple")
    explode = part.flag("explode", default=style == "form")
    schema, media_type = _schema(part), None
    if "content" in part.mapping and (contents := _contents(part)):
        schema, media_type = contents[0].schema, contents[0].media_type
    elif schema is None and (schema := swagger.inline_schema(part)) and part.description.version == "2.0":
        style, explode = swagger.style_of(part, style)
    return Parameter(name, location, required, schema, style, explode, media_type, part, listed)


def _body(part: Part) -> RequestBody | None:
    return RequestBody(part.flag("required"), _contents(part), part) if part.mapping else None


def _response(status: str, listed: Part, operation: Part) -> Response:
    part = listed.resolved()
    contents = _contents(part) or swagger.response_contents(part, operation)
    status = status.strip().upper()
    return Response("default" if status == "DEFAULT" else status, headers_of(part), contents, part, listed)


def _contents(holder: Part) -> tuple[Content, ...]:
    return tuple(Content(name, _schema(part), part) for name, part in holder.child("content").entries().items())


def _schema(holder: Part) -> Part | None:
    return None if holder.mapping.get("schema") is None else holder.child("schema")
