"""Reads the two sides of an HTTP interaction. What a pact leaves out has the official default: GET, `/`, 200."""

import json
from types import MappingProxyType
from typing import Any
from urllib.parse import unquote_plus

from restcompat.files.document import Node
from restcompat.pact.contract.bodies import read_body
from restcompat.pact.contract.matching_rules import read_generators, read_rules
from restcompat.pact.contract.model import Body, Generators, Header, Headers, MatchingRules, Query, Request, Response

_NOTHING: Any = MappingProxyType({})


def read_request(node: Node, *, enveloped: bool = False) -> Request:
    """`enveloped` is for version 4, which wraps a body with its type and encoding."""
    method, path = text_at(node, "method", "GET"), text_at(node, "path", "/")
    return Request(method.strip().upper(), path, _query(node), *_shared_parts(node, enveloped), node)


def read_response(node: Node, *, enveloped: bool = False) -> Response:
    return Response(_status(node), *_shared_parts(node, enveloped), node)


def parse_query(text: str) -> Query:
    query: dict[str, list[str]] = {}
    for pair in filter(None, text.removeprefix("?").split("&")):
        name, _, value = pair.partition("=")
        query.setdefault(unescaped(name), []).append(unescaped(value))
    return {name: tuple(values) for name, values in query.items()}


def unescaped(text: str) -> str:
    """Escapes that are not UTF-8 are read as Latin-1, so that two different ones never compare equal."""
    if "%" not in text:
        return text.replace("+", " ")
    try:
        return unquote_plus(text, errors="strict")
    except UnicodeDecodeError:
        return unquote_plus(text, encoding="latin-1")


def text_at(node: Node, key: str, default: str) -> str:
    # A node for every scalar would double the time that a large pact takes to read.
    if type(node.value) is dict and type(value := node.value.get(key)) is str:
        return value
    child = node.get(key)
    return child.text() if child else default


def _status(response: Node) -> int:
    node = response.get("status")
    if node is None:
        return 200
    status = node.value
    if isinstance(status, str) and len(status) == 3 and status.isdecimal():
        status = int(status)
    if status not in range(100, 1000):
        raise node.mismatch("an HTTP status such as 200")
    return int(status)


def _shared_parts(side: Node, enveloped: bool) -> tuple[Headers, Body | None, MatchingRules, Generators]:
    headers = _headers(side)
    content_type = headers.get("content-type")
    rules, generators = side.get("matchingRules"), side.get("generators")
    return (
        headers,
        read_body(side, content_type.value if content_type else None, enveloped=enveloped),
        read_rules(rules) if rules else _NOTHING,
        read_generators(generators) if generators else _NOTHING,
    )


def _query(request: Node) -> Query:
    query = request.value.get("query")
    if query is None or isinstance(query, str):
        return parse_query(query) if query else _NOTHING
    if not isinstance(query, dict):
        raise request.child("query").mismatch("text or a mapping")
    return {name: _texts(request, "query", name) for name in query}


def _headers(side: Node) -> Headers:
    written = side.value.get("headers")
    if written is not None and not isinstance(written, dict):
        raise side.child("headers").mismatch("a mapping")
    headers: dict[str, Header] = {}
    for name in written or ():
        key, values = name.lower(), _texts(side, "headers", name)
        headers[key] = Header(name, headers[key].values + values if key in headers else values)
    return headers


def _texts(side: Node, part: str, name: str) -> tuple[str, ...]:
    value = side.value[part][name]
    if type(value) is str:
        return (value,)
    if type(value) is list and len(value) == 1 and type(value[0]) is str:
        return (value[0],)
    return tuple(map(_as_text, side.child(part).child(name).one_or_more()))


def _as_text(item: Node) -> str:
    if isinstance(item.value, dict | list):
        raise item.mismatch("text or a list of texts")
    if item.value is None:
        return ""
    return item.value if isinstance(item.value, str) else json.dumps(item.value)
