"""A request as it arrived. Its query and body are parsed once, and only if an interaction asks."""

from collections.abc import Callable
from typing import Any, TypeVar

from restcompat.pact.contract.http import parse_query
from restcompat.pact.contract.model import Query
from restcompat.pact.matching.payloads import MalformedError

Parsed = TypeVar("Parsed")

NO_QUERY: Query = {}


class ActualRequest:
    __slots__ = ("_parsed", "_query", "body", "headers", "method", "path", "query_string")

    def __init__(self, method: str, path: str, query_string: str, headers: dict[bytes, bytes], body: bytes) -> None:
        self.method = method
        self.path = path
        """With its percent escapes, as it was sent."""
        self.query_string = query_string
        self.headers = headers
        """By lower-case name, with the lines of one name joined."""
        self.body = body
        self._query = None if query_string else NO_QUERY
        self._parsed: dict[object, Any] = {}

    @property
    def query(self) -> Query:
        if self._query is None:
            self._query = parse_query(self.query_string)
        return self._query

    def header(self, name: str) -> str | None:
        value = self.headers.get(name.encode(errors="replace"))
        return None if value is None else header_text(value)

    def body_as(self, read: Callable[[bytes, str], Parsed]) -> Parsed:
        """Raises `MalformedError` if `read` does."""
        if read not in self._parsed:
            try:
                self._parsed[read] = read(self.body, self.header("content-type") or "")
            except MalformedError as error:
                # A copy, because the traceback would keep the half-read body alive.
                self._parsed[read] = MalformedError(*error.args)
        parsed: Parsed = self._parsed[read]
        if isinstance(parsed, MalformedError):
            raise MalformedError(*parsed.args)
        return parsed


def header_text(value: bytes) -> str:
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode("latin-1")
