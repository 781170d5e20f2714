"""Rewrites pacts into jobs for the official verifier.

Each interaction gets its number as its description and as its only state. So the verifier's one call to set that
state up says which interaction begins, and each of its results names exactly one interaction.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from restcompat.pact.contract.model import HttpInteraction, Interaction, Pact
from restcompat.pact.verify.plugins import installed_plugins
from restcompat.pact.verify.provider import end_to_end
from restcompat.pact.verify.quirks import UNSEEN_HEADERS

# The verifier's time for an interaction grows with the size of its pact.
_MOST_INTERACTIONS = 100
_REPLACED_KEYS = ("providerState", "provider_state", "pending")
_BUILT_IN_TRANSPORTS = ("", "http", "https", "message")


class Job(NamedTuple):
    pact: dict[str, Any]
    transport: str | None
    """A plugin's, such as "grpc"."""


def jobs_for(pact: Pact, numbered: Mapping[int, Interaction]) -> Iterator[Job]:
    """Together they keep the order of the interactions."""
    plugins = [{"name": plugin.name, "version": plugin.version} for plugin in installed_plugins(pact)]
    for (key, version, transport), group in groupby(numbered.items(), lambda entry: _family(pact, entry[1])):
        interactions = [_numbered(interaction, number) for number, interaction in group]
        metadata = {"pactSpecification": {"version": version}, **_plugin_metadata(pact, plugins)}
        for start in range(0, len(interactions), _MOST_INTERACTIONS):
            parties = {"consumer": {"name": pact.consumer}, "provider": {"name": pact.provider}}
            yield Job(
                {**parties, key: interactions[start : start + _MOST_INTERACTIONS], "metadata": metadata}, transport
            )


def plugin_transport(interaction: Interaction) -> str | None:
    transport = str(interaction.node.value.get("transport") or "")
    return None if transport in _BUILT_IN_TRANSPORTS else transport


def _family(pact: Pact, interaction: Interaction) -> tuple[str, str, str | None]:
    """The list that an interaction belongs in, its version of the specification, and its transport."""
    if interaction.node.steps[0] == "messages":
        return "messages", "3.0.0", None
    version = pact.version or ("4" if "type" in interaction.node.value else "3")
    return "interactions", "1.1.0" if version == "1.1" else f"{version}.0.0", plugin_transport(interaction)


def _numbered(interaction: Interaction, number: int) -> dict[str, Any]:
    written = {key: value for key, value in interaction.node.value.items() if key not in _REPLACED_KEYS}
    if isinstance(interaction, HttpInteraction):
        written |= {"type": "Synchronous/HTTP", "request": _request(interaction), "response": _response(interaction)}
    return {**written, "description": str(number), "providerStates": [{"name": str(number)}]}


def _request(interaction: HttpInteraction) -> dict[str, Any]:
    request = interaction.request
    # The body is written out anew, so a recorded Content-Length or Transfer-Encoding would cut it short.
    headers = dict(end_to_end((header.name, header.value) for header in request.headers.values()))
    return {**request.node.value, "method": request.method, "headers": headers}


def _response(interaction: HttpInteraction) -> dict[str, Any]:
    # Our reader takes spellings, such as a status in quotes, for which the verifier would assume a default.
    written = {**interaction.response.node.value, "status": interaction.response.status}
    if isinstance(headers := written.get("headers"), dict):
        written["headers"] = {name: value for name, value in headers.items() if name.lower() not in UNSEEN_HEADERS}
    return written


def _plugin_metadata(pact: Pact, installed: Sequence[Mapping[str, str]]) -> dict[str, Any]:
    """Names the very versions that are installed, which leaves the verifier nothing to download."""
    if not installed:
        return {}
    written = pact.document.value["metadata"]["plugins"]
    return {"plugins": [{**plugin, **exact} for plugin, exact in zip(written, installed, strict=True)]}
