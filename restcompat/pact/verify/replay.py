"""Replays pacts against a provider, and gives a result for each."""

import socket
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.core.finding import Finding
from restcompat.pact.contract.cases import case_names
from restcompat.pact.contract.model import Interaction, OtherInteraction, Pact
from restcompat.pact.verify import rules
from restcompat.pact.verify.conductor import Conductor
from restcompat.pact.verify.engine import EngineResults, Transport, require_engine, run_engine
from restcompat.pact.verify.errors import ProviderDownError, StepFailedError
from restcompat.pact.verify.findings import findings_for, mismatches_in
from restcompat.pact.verify.hooks import Hooks, refuse_unusable
from restcompat.pact.verify.jobs import jobs_for, plugin_transport
from restcompat.pact.verify.provider import Endpoint, checked_headers
from restcompat.pact.verify.relay import Relay
from restcompat.pact.verify.states import StateHandlers, StateUrl

_LONGEST_TIMEOUT = 3600


class Tried(NamedTuple):
    """One interaction, with its name in reports."""

    interaction: Interaction
    case: str
    findings: tuple[Finding, ...]


class Replay:
    """Refuses wrong settings when it is made, before any pact is fetched."""

    def __init__(
        self,
        base_url: str | None,
        hooks: Hooks,
        *,
        headers: Mapping[str, str],
        transports: Mapping[str, int],
        timeout: float,
        teardown: bool,
    ) -> None:
        require_engine()
        refuse_unusable(hooks)
        if not 0 < timeout <= _LONGEST_TIMEOUT:
            raise RestcompatError("the request timeout must be more than zero, and at most an hour")
        self._hooks = hooks
        self._timeout = timeout
        self._headers = checked_headers(headers)
        self._provider = None if base_url is None else Endpoint("the provider", base_url, timeout)
        host = (self._provider and self._provider.url.hostname) or "127.0.0.1"
        self._transports = {name: Transport(name, host, port) for name, port in transports.items()}
        handlers = self._state_url(hooks.states) if isinstance(hooks.states, str) else hooks.states
        self._states = StateHandlers(handlers, teardown=teardown)

    def run(self, pacts: Sequence[Pact]) -> list[list[Tried]]:
        numbers = count()
        numbered = [{next(numbers): interaction for interaction in pact.interactions} for pact in pacts]
        jobs = [
            job
            for pact, interactions in zip(pacts, numbered, strict=True)
            for job in jobs_for(pact, {number: each for number, each in interactions.items() if _is_known(each)})
        ]
        everything = [interaction for pact in pacts for interaction in pact.interactions]
        for interaction in filter(_is_known, everything):
            self._refuse_unreachable(interaction)
        conductor = Conductor(everything, self._provider, self._headers, self._states, self._hooks)
        with Relay(conductor) as relay:
            try:
                results = run_engine(jobs, self._transports, relay)
            finally:
                conductor.finish()
        if self._provider:
            self._provider.refuse_if_never_answered()
        for transport in {job.transport for job in jobs if job.transport}:
            self._refuse_closed_port(self._transports[transport], everything, results)
        return [list(_tried(interactions, conductor, results)) for interactions in numbered]

    def _state_url(self, url: str) -> StateUrl:
        endpoint = Endpoint("the state URL", url, self._timeout)
        # The headers are the provider's credentials.
        is_provider = self._provider is not None and endpoint.shares_origin_with(self._provider)
        return StateUrl(endpoint, self._headers if is_provider else {})

    def _refuse_unreachable(self, interaction: Interaction) -> None:
        if transport := plugin_transport(interaction):
            if transport not in self._transports:
                raise interaction.node.error(
                    f'"{interaction.description}" goes over {transport}; give its port: --transports {transport}:PORT'
                )
        elif self._provider is None:
            is_http = not _is_message(interaction)
            if is_http or self._hooks.messages is None:
                producer = "" if is_http else ", or a producer in `messages`"
                raise interaction.node.error(f'"{interaction.description}" needs --provider-base-url URL{producer}')

    def _refuse_closed_port(
        self, transport: Transport, everything: Sequence[Interaction], results: EngineResults
    ) -> None:
        """A plugin reports a provider that is down like any other failure."""
        numbers = [number for number, each in enumerate(everything) if plugin_transport(each) == transport.name]
        if any(results.by_number.get(number, {}).get("result") == "OK" for number in numbers):
            return
        try:
            socket.create_connection((transport.host, transport.port), self._timeout).close()
        except OSError as error:
            raise ProviderDownError(
                f"cannot connect to the provider's {transport.name} port, {transport.host}:{transport.port}: "
                f"{error.strerror or error}; start it, or check the address"
            ) from None


def _is_known(interaction: Interaction) -> bool:
    """The verifier refuses a whole pact for one interaction of a type that it does not know."""
    return not (isinstance(interaction, OtherInteraction) and interaction.kind == "unknown")


def _is_message(interaction: Interaction) -> bool:
    return interaction.node.steps[0] == "messages" or "/messages" in str(interaction.node.value.get("type")).lower()


def _tried(numbered: Mapping[int, Interaction], conductor: Conductor, results: EngineResults) -> Iterator[Tried]:
    for (number, interaction), case in zip(numbered.items(), case_names(list(numbered.values())), strict=True):
        problems = list(conductor.problems[number])
        if not _is_known(interaction):
            cause = f'its type "{interaction.node.value["type"]}" is not in the Pact specification'
            problems.append(StepFailedError(rules.INTERACTION_UNVERIFIED, cause))
        elif number not in results.by_number:
            raise interaction.node.document.file.error(f"pact-python's verifier cannot run it: {results.complaint}")
        elif number not in conductor.unmatched:
            was_sent = number in conductor.relayed or plugin_transport(interaction) is not None
            problems += mismatches_in(results.by_number[number], interaction, was_sent=was_sent)
        yield Tried(interaction, case, tuple(findings_for(interaction, case, problems)))
