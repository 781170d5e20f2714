"""Sends a request through the user's filter, and checks what the filter hands on."""

from wsgiref.headers import Headers

from restcompat.pact.verify import rules
from restcompat.pact.verify.calls import call
from restcompat.pact.verify.errors import StepFailedError
from restcompat.pact.verify.hooks import RequestFilter
from restcompat.pact.verify.provider import Endpoint
from restcompat.pact.verify.values import ProviderRequest, ProviderResponse

_PART = "the request filter"
_FIELDS: dict[str, dict[str, type]] = {
    "request": {"method": str, "path": str, "query": str, "headers": Headers, "body": bytes},
    "response": {"status": int, "headers": Headers, "body": bytes},
}


def send_filtered(request: ProviderRequest, request_filter: RequestFilter, provider: Endpoint) -> ProviderResponse:
    def send(outbound: object) -> ProviderResponse:
        if not isinstance(outbound, ProviderRequest):
            raise _misuse("must pass the request on, as in `return send(request)`")
        _refuse_unsendable(outbound, "request")
        return provider.send(outbound)

    response = call(rules.HOOK_FAILED, _PART, request_filter, request, send)
    if not isinstance(response, ProviderResponse):
        raise _misuse("must return the response, as in `return send(request)`")
    _refuse_unsendable(response, "response")
    return response


def _refuse_unsendable(message: ProviderRequest | ProviderResponse, noun: str) -> None:
    for name, wanted in _FIELDS[noun].items():
        if not isinstance(value := getattr(message, name), wanted):
            raise _misuse(f"must leave the {noun}'s {name} of the type {wanted.__name__}, not {type(value).__name__}")
    if any(max(name + value, default="") > "\xff" for name, value in message.headers.items()):
        raise _misuse("set a header that is not Latin-1 text")


def _misuse(cause: str) -> StepFailedError:
    return StepFailedError(rules.HOOK_FAILED, cause, _PART)
