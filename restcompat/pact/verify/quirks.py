"""Undoes what the official verifier, and the relay before it, do to an HTTP exchange."""

from collections.abc import Iterator, Mapping
from wsgiref.headers import Headers

from restcompat.core.values import quoted
from restcompat.pact.contract.model import Header, Request, Response
from restcompat.pact.verify import rules
from restcompat.pact.verify.errors import StepFailedError
from restcompat.pact.verify.values import ProviderRequest, ProviderResponse

UNSEEN_HEADERS = ("connection", "content-encoding", "keep-alive", "transfer-encoding")
"""The verifier never sees the provider's values of these, so they are compared here."""


def restore_request(sent: ProviderRequest, written: Request) -> None:
    # It sends GET in place of a method that it cannot use.
    if sent.method != written.method:
        raise StepFailedError(rules.INTERACTION_UNVERIFIED, f"{quoted(written.method)} is no HTTP method")
    _restore_headers(sent.headers, written.headers)


def restore_null_body(response: ProviderResponse, expected: Response) -> None:
    """By the specification a null body may be empty or JSON's null, but the verifier takes only the first."""
    if expected.body and expected.body.is_null and response.body.strip() == b"null":
        response.body = b""


def unseen_header_mismatches(response: ProviderResponse, expected: Response) -> Iterator[StepFailedError]:
    for name in UNSEEN_HEADERS:
        header, found = expected.headers.get(name), ", ".join(response.headers.get_all(name))
        if header and _tokens(header.value) != _tokens(found):
            actual = quoted(found) if found else "missing"
            cause = f"Expected the header '{header.name}' to be {quoted(header.value)}, but it was {actual}"
            yield StepFailedError(rules.HEADER_MISMATCHED, cause, place=f".response.headers.{header.name}")


def _tokens(value: str) -> list[str]:
    return [token.strip().lower() for token in value.split(",")]


def _restore_headers(sent: Headers, written: Mapping[str, Header]) -> None:
    # The verifier's Host is ours, and a filter should see a body that is not compressed.
    for name in {"host", "accept-encoding"} - written.keys():
        del sent[name]
    # It splits a value at each comma into lines, of which many servers read only one.
    for header in written.values():
        if len(parts := sent.get_all(header.name)) > 1:
            sent[header.name] = (", " if ", " in header.value else ",").join(parts)
