"""Reads pact files. Bytes from a store or a broker come in through `files.memory.in_memory`."""

import re
from collections.abc import Iterable
from typing import Literal

from restcompat.core.errors import did_you_mean
from restcompat.core.progress import tracked
from restcompat.files.document import Document, Node
from restcompat.files.json_reader import read_json
from restcompat.files.tree import File
from restcompat.pact.contract.http import read_request, read_response, text_at
from restcompat.pact.contract.model import HttpInteraction, Interaction, OtherInteraction, Pact, Plugin, State, Version

_VERSIONS: dict[str, Version] = {"1": "1", "1.1": "1.1", "2": "2", "3": "3", "4": "4"}
_HTTP = "synchronous/http"


def read_pacts(arguments: Iterable[File]) -> list[Pact]:
    """The pacts in these files and folders, as a command's `PACT…` names them."""
    return [read_pact(file) for file in tracked("reading pacts", pact_files(arguments))]


def pact_files(arguments: Iterable[File]) -> list[File]:
    """Each file once, in the order named. A folder stands for the `.json` files below it, and must have some."""
    files: dict[str, File] = {}
    for argument in arguments:
        found = list(argument.walk(".json")) if argument.is_folder() else [argument]
        if not found:
            raise argument.error("holds no pacts: there is no .json file in this folder")
        for file in found:
            files.setdefault(str(file), file)
    return list(files.values())


def read_pact(file: File) -> Pact:
    document = read_json(file)
    _refuse_other_documents(document)
    root = document.root
    metadata = root.get("metadata")
    version = _version(metadata) if metadata else None
    interactions = [_interaction(node, position, version) for position, node in _listed(root, "interactions")]
    interactions += [_other(node, position, "message") for position, node in _listed(root, "messages")]
    plugins = [_plugin(node) for _, node in _listed(metadata, "plugins")] if metadata else []
    consumer, provider = _name(root.require("consumer")), _name(root.require("provider"))
    return Pact(consumer, provider, version, tuple(interactions), tuple(plugins), document)


def _refuse_other_documents(document: Document) -> None:
    content = document.value
    if not isinstance(content, dict):
        raise document.file.error("is not a pact: it must be a JSON object with consumer, provider and interactions")
    if "openapi" in content or "swagger" in content:
        raise document.file.error("is an OpenAPI document, not a pact")
    for key in ("consumer", "provider", "messages" if content.get("messages") is not None else "interactions"):
        if content.get(key) is None:
            meant = [written for written in content if did_you_mean(written, [key])]
            hint = f'; is "{meant[0]}" a slip for it?' if meant else ""
            raise document.file.error(f'is not a pact: it has no "{key}"{hint}')


def _listed(parent: Node, key: str) -> Iterable[tuple[int, Node]]:
    node = parent.get(key)
    return enumerate(node.items()) if node else ()


def _name(party: Node) -> str:
    name = party.require("name")
    if not name.text().strip():
        raise name.error('"name" must not be blank')
    return name.text()


def _version(metadata: Node) -> Version | None:
    specification = metadata.get("pactSpecification") or metadata.get("pact-specification")
    node = specification.get("version") if specification else metadata.get("pactSpecificationVersion")
    if node is None:
        return None
    number = re.match(r"\s*[vV]?(1\.1|\d+)(?!\d)", str(node.value))
    if number is None or number[1] not in _VERSIONS:
        raise node.mismatch("a version of the Pact specification from 1 to 4")
    return _VERSIONS[number[1]]


def _plugin(node: Node) -> Plugin:
    return Plugin(node.require("name").text(), text_at(node, "version", ""))


def _interaction(node: Node, position: int, version: Version | None) -> Interaction:
    written_type = text_at(node, "type", "").strip().lower()
    if written_type not in ("", _HTTP):
        kind: Literal["message", "unknown"] = "message" if written_type.endswith("/messages") else "unknown"
        return _other(node, position, "plugin" if _needs_plugin(node) else kind)
    if _needs_plugin(node):
        return _other(node, position, "plugin")
    enveloped = version == "4" or (version is None and written_type == _HTTP)
    request = read_request(node.require("request"), enveloped=enveloped)
    response = read_response(node.require("response"), enveloped=enveloped)
    description = text_at(node, "description", "")
    return HttpInteraction(position, description, _states(node), request, response, _is_pending(node), node)


def _other(node: Node, position: int, kind: Literal["message", "plugin", "unknown"]) -> OtherInteraction:
    return OtherInteraction(position, text_at(node, "description", ""), _states(node), kind, _is_pending(node), node)


def _needs_plugin(interaction: Node) -> bool:
    return bool(interaction.value.get("pluginConfiguration"))


def _is_pending(interaction: Node) -> bool:
    pending = interaction.get("pending")
    return pending.flag() if pending else False


def _states(interaction: Node) -> tuple[State, ...]:
    written = interaction.get("providerStates") or interaction.get("providerState") or interaction.get("provider_state")
    return tuple(map(_state, written.one_or_more())) if written else ()


def _state(node: Node) -> State:
    if isinstance(node.value, str):
        return State(node.value, {})
    params = node.get("params")
    if params and not isinstance(params.value, dict):
        raise params.mismatch("a mapping")
    return State(node.require("name").text(), params.value if params else {})
