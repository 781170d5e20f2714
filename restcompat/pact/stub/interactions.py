"""A pact's HTTP interactions, made ready to serve. They keep nothing of the file that they came from."""

from collections.abc import Callable
from typing import NamedTuple

from restcompat.core.values import counted, quoted
from restcompat.files.tree import File
from restcompat.pact.contract.model import HttpInteraction, Version
from restcompat.pact.contract.reader import read_pact
from restcompat.pact.matching.expected import ExpectedRequest
from restcompat.pact.stub.reply import Reply
from restcompat.pact.stub.response import Responder, prepare_response

Warn = Callable[[str], None]


class Stubbed(NamedTuple):
    description: str
    states: tuple[str, ...]
    """Their names, without the empty one."""
    request: ExpectedRequest
    response: Reply | Responder


def load_interactions(file: File, warn: Warn) -> list[Stubbed]:
    pact = read_pact(file)
    interactions = pact.http_interactions
    if others := len(pact.interactions) - len(interactions):
        warn(f"{file}: leaving out {counted(others, 'interaction')}, as messages and plugins are not stubbed")
    return [_prepared(interaction, pact.version, warn) for interaction in interactions]


def _prepared(interaction: HttpInteraction, version: Version | None, warn: Warn) -> Stubbed:
    request = ExpectedRequest(interaction.request, version)
    for fault in request.faults:
        place = interaction.request.node.child("matchingRules")
        warn(str(place.error(f"no request will match {quoted(interaction.description)}: {fault}")))
    faults: list[str] = []
    response = prepare_response(interaction, faults)
    for fault in faults:
        warn(str(interaction.response.node.error(f"in {quoted(interaction.description)}, {fault}")))
    states = tuple(state.name for state in interaction.states if state.name)
    return Stubbed(interaction.description, states, request, response)
