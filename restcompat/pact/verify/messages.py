"""Asking for a message, in the HTTP form that the official verifier uses for it."""

import json
from base64 import b64decode, b64encode
from typing import Any

from restcompat.core.errors import did_you_mean
from restcompat.pact.contract.model import Interaction
from restcompat.pact.verify import rules
from restcompat.pact.verify.calls import call
from restcompat.pact.verify.errors import StepFailedError
from restcompat.pact.verify.hooks import Producers
from restcompat.pact.verify.provider import headers_from
from restcompat.pact.verify.values import Message, ProviderResponse

_PART = "the producer"


def with_real_names(asked: dict[str, Any], interaction: Interaction) -> bytes:
    """The verifier's request for a message, for a provider that produces messages over HTTP."""
    states = [{"name": state.name, "params": state.params} for state in interaction.states]
    return json.dumps({**asked, "description": interaction.description, "providerStates": states}).encode()


def produce(producers: Producers, interaction: Interaction, asked: dict[str, Any]) -> ProviderResponse:
    """The producer of a reply is given the request message."""
    if interaction.description not in producers:
        cause = f'`messages` has no producer for "{interaction.description}"'
        hint = did_you_mean(interaction.description, producers)
        raise StepFailedError(rules.INTERACTION_UNVERIFIED, cause + hint)
    requests = [_request_message(asked["request"])] if "request" in asked else []
    produced = call(rules.HOOK_FAILED, _PART, producers[interaction.description], *requests)
    try:
        return _as_response(produced if isinstance(produced, Message) else Message(produced), interaction)
    except (TypeError, ValueError) as error:
        raise StepFailedError(rules.HOOK_FAILED, f"returned what cannot be sent: {error}", _PART) from None


def _request_message(request: dict[str, Any]) -> Message:
    body = request.get("contents") or {}
    contents = body.get("content")
    if str(body.get("encoded")).lower() == "base64":
        contents = b64decode(contents or "")
    return Message(contents, request.get("metadata") or {}, body.get("contentType"))


def _as_response(message: Message, interaction: Interaction) -> ProviderResponse:
    contents = message.contents
    if isinstance(contents, bytes):
        body, usual_type = contents, "application/octet-stream"
    elif isinstance(contents, str):
        body, usual_type = contents.encode(), "text/plain"
    else:
        body, usual_type = json.dumps(contents, allow_nan=False).encode(), "application/json"
    metadata = json.dumps(dict(message.metadata or {})).encode()
    headers = [
        ("Content-Type", message.content_type or _expected_type(interaction) or usual_type),
        ("Pact-Message-Metadata", b64encode(metadata).decode()),
    ]
    return ProviderResponse(200, headers_from(headers), body)


def _expected_type(interaction: Interaction) -> str | None:
    message = interaction.node.value
    replies = message.get("response")
    if isinstance(replies, list) and replies and isinstance(replies[0], dict):
        message = replies[0]
    enveloped = "type" in interaction.node.value
    for holder in (message.get("contents") if enveloped else None, message.get("metadata"), message.get("metaData")):
        if isinstance(holder, dict) and (found := holder.get("contentType") or holder.get("content-type")):
            return str(found)
    contents = message.get("contents")
    return "application/json" if not enveloped and isinstance(contents, dict | list) else None
