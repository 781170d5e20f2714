"""Reads the operations of a description into the version-neutral model."""

from collections.abc import Iterator

from restcompat.openapi import swagger
from restcompat.openapi.description import Description, Part
from restcompat.openapi.grammar import METHODS, OPERATION_KEYS, WEBHOOK_KEYS
from restcompat.openapi.model import (
    ByKey,
    Content,
    Operation,
    OperationKind,
    Parameter,
    RequestBody,
    Response,
    Server,
    usual_style,
)
from restcompat.openapi.security import requirements_in
from restcompat.openapi.servers import servers_in, servers_of


def operations_of(description: Description) -> list[Operation]:
    """The operations under `paths`, and AutoRest's `x-ms-paths`, in the document's order."""
    reader = _Reader(description, "path")
    return [found for key in ("paths", "x-ms-paths") for found in reader.operations(description.root.child(key))]


def all_operations_of(description: Description) -> list[Operation]:
    """With the webhooks."""
    reader = _Reader(description, "webhook")
    webhooks = [found for key in WEBHOOK_KEYS for found in reader.operations(description.root.child(key))]
    return operations_of(description) + webhooks


def callbacks_of(operation: Operation) -> list[Operation]:
    """They may have callbacks of their own, and those may lead back to them."""
    reader = _Reader(operation.part.description, "callback")
    callbacks = operation.part.child("callbacks").entries().values()
    return [found for callback in callbacks for found in reader.operations(callback.resolved())]


def headers_of(holder: Part) -> tuple[Parameter, ...]:
    """The headers of a response, or of one part of a multipart body."""
    if "headers" not in holder.mapping:
        return ()
    listing = holder.child("headers").entries()
    return tuple(_parameter(name.strip(), "header", listed.resolved(), listed) for name, listed in listing.items())


class _Reader:
    """Most parameters and responses are components, and each of those is read once."""

    def __init__(self, description: Description, kind: OperationKind) -> None:
        self._description = description
        self._kind = kind
        self._servers = servers_of(description)
        self._security = requirements_in(description.root.child("security")) if kind == "path" else ()
        self._known_parameters: dict[Part, Parameter] = {}
        self._known_payloads: dict[Part, tuple[tuple[Parameter, ...], tuple[Content, ...]]] = {}

    def operations(self, path_items: Part) -> Iterator[Operation]:
        for path, listed in path_items.entries().items():
            if path.startswith("x-") and self._kind != "webhook":
                continue
            # A path item may have members beside its `$ref`.
            item = listed.resolved()
            entries = item.entries() if item is listed else item.entries() | listed.entries()
            members = {key.lower(): member for key, member in entries.items()}
            shared = self._parameters(members["parameters"]) if "parameters" in members else {}
            servers = servers_in(members["servers"]) if "servers" in members else ()
            for key, part in members.items():
                if key in OPERATION_KEYS and isinstance(part.value, dict | None):
                    method = key.upper() if key in METHODS else "ANY"
                    yield self._operation(method, path.strip(), part, item, shared, servers or self._servers)

    def _operation(
        self, method: str, path: str, part: Part, item: Part, shared: ByKey, servers: tuple[Server, ...]
    ) -> Operation:
        own = self._parameters(part.child("parameters"))
        parameters = [*(parameter for key, parameter in shared.items() if key not in own), *own.values()]
        body = _body(part.child("requestBody").resolved())
        outside_body = [parameter for parameter in parameters if parameter.location not in swagger.BODY_LOCATIONS]
        if body is None and len(outside_body) < len(parameters):
            body = swagger.body_of(parameters, part)
        if self._description.version == "2.0" and "schemes" in part.mapping:
            servers = servers_of(self._description, part)
        if "servers" in part.mapping:
            servers = servers_in(part.child("servers")) or servers
        inherits_security = part.mapping.get("security") is None
        return Operation(
            kind=self._kind,
            method=method,
            path=path,
            parameters=tuple(outside_body),
            body=body,
            responses=tuple(self._responses(part)),
            security=self._security if inherits_security else requirements_in(part.child("security")),
            servers=servers,
            part=part,
            path_item=item,
        )

    def _parameters(self, listing: Part) -> ByKey:
        found: ByKey = {}
        for listed in listing.items():
            part = listed.resolved()
            if known := self._known_parameters.get(part):
                parameter = known.listed_at(listed)
            elif part.mapping:
                location = part.text("in").lower().replace("formdata", "formData")
                parameter = self._known_parameters[part] = _parameter(part.text("name"), location, part, listed)
            else:
                continue
            # Of one that is listed twice, a server may heed either, so the required one counts.
            key = parameter.key
            if parameter.required or key not in found or not found[key].required:
                found[key] = parameter
        return found

    def _responses(self, operation: Part) -> Iterator[Response]:
        for written, listed in operation.child("responses").entries().items():
            if written.startswith("x-"):
                continue
            part, status = listed.resolved(), written.strip().upper()
            if part not in self._known_payloads:
                self._known_payloads[part] = headers_of(part), _contents(part)
            headers, contents = self._known_payloads[part]
            contents = contents or swagger.response_contents(part, operation)
            yield Response("default" if status == "DEFAULT" else status, headers, contents, part, listed)


def _parameter(name: str, location: str, part: Part, listed: Part) -> Parameter:
    required = location == "path" or part.flag("required")
    style = part.text("style") or usual_style(location)
    explode = part.flag("explode", default=style == "form")
    schema, media_type = _schema(part), None
    if "content" in part.mapping and (contents := _contents(part)):
        schema, media_type = contents[0].schema, contents[0].media_type
    elif schema is None and (schema := swagger.inline_schema(part)) and part.description.version == "2.0":
        style, explode = swagger.style_of(part, style)
    return Parameter(name, location, required, schema, style, explode, media_type, part, listed)


def _body(part: Part) -> RequestBody | None:
    return RequestBody(part.flag("required"), _contents(part), part) if part.mapping else None


def _contents(holder: Part) -> tuple[Content, ...]:
    if "content" not in holder.mapping:
        return ()
    return tuple(Content(name, _schema(part), part) for name, part in holder.child("content").entries().items())


def _schema(holder: Part) -> Part | None:
    return None if holder.mapping.get("schema") is None else holder.child("schema")
