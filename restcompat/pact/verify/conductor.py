"""Takes each interaction through its steps: before-each, setup, the filtered request, teardown, after-each."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from typing import Any, cast
from wsgiref.headers import Headers

from restcompat.core.progress import tracked
from restcompat.pact.contract.model import Header, HttpInteraction, Interaction, State
from restcompat.pact.verify import messages, rules
from restcompat.pact.verify.hooks import Hooks, StepFailedError, call
from restcompat.pact.verify.provider import Endpoint
from restcompat.pact.verify.states import StateHandlers
from restcompat.pact.verify.values import ProviderRequest, ProviderResponse, ProviderState

_FILTER = "the request filter"


class Conductor:
    """An interaction ends when the next begins, or at `finish`. Its number is its place in `interactions`."""

    def __init__(
        self,
        interactions: Sequence[Interaction],
        provider: Endpoint | None,
        headers: Mapping[str, str],
        states: StateHandlers,
        hooks: Hooks,
    ) -> None:
        self._interactions = interactions
        self._provider = provider
        self._headers = headers
        self._states = states
        self._hooks = hooks
        self._progress = tracked("verifying", interactions)
        self._number = 0
        self._entered = False
        self._set_up: list[State] = []
        self.problems: defaultdict[int, list[StepFailedError]] = defaultdict(list)
        self.unmatched: set[int] = set()
        """Those that gave the verifier no real response, so that what it says of them means nothing."""

    def begin(self, number: int) -> dict[str, Any] | None:
        """The values for the interaction's generators; None if it must not go on."""
        self.finish()
        self._number = number
        next(self._progress, None)
        with self._step(before_matching=True):
            if self._hooks.before_each:
                call(rules.HOOK_FAILED, "before_each", self._hooks.before_each)
            self._entered = True
            return self._set_states_up()
        return None

    def relay_request(self, request: ProviderRequest) -> ProviderResponse:
        interaction = self._interactions[self._number]
        _restore_headers(
            request.headers, interaction.request.headers if isinstance(interaction, HttpInteraction) else {}
        )
        response = self._respond(lambda: self._filtered(request))
        expected = interaction.response.body if isinstance(interaction, HttpInteraction) else None
        # By the specification a null body may be empty or JSON's null, but the verifier takes only the first.
        if expected and expected.is_null and response.body.strip() == b"null":
            response.body = b""
        return response

    def relay_message(self, asked: dict[str, Any]) -> ProviderResponse:
        interaction, producers = self._interactions[self._number], self._hooks.messages
        if producers is not None:
            return self._respond(lambda: messages.produce(producers, interaction, asked))
        headers = Headers([("Content-Type", "application/json")])
        request = ProviderRequest("POST", "/", "", headers, messages.with_real_names(asked, interaction))
        return self._respond(lambda: self._message_from_provider(request))

    def finish(self) -> None:
        """Undoes whatever was set up, in the same order, even after a failure."""
        set_up, entered = self._set_up, self._entered
        self._set_up, self._entered = [], False
        try:
            for state in set_up:
                with self._step():
                    self._states.change(ProviderState(state.name, deepcopy(state.params), "teardown"))
        finally:
            if entered and self._hooks.after_each:
                with self._step():
                    call(rules.HOOK_FAILED, "after_each", self._hooks.after_each)

    def _set_states_up(self) -> dict[str, Any]:
        states = [state for state in self._interactions[self._number].states if state.name]
        if not states and self._states.wants_blank_state:
            states = [State("", {})]
        values = {key: value for state in states for key, value in state.params.items()}
        for state in states:
            if self._states.handles(state.name):
                values |= self._states.change(ProviderState(state.name, deepcopy(state.params), "setup"))
                self._set_up.append(state)
            else:
                part, hint = f'the state "{state.name}"', self._states.hint_for(state.name)
                self.problems[self._number].append(StepFailedError(rules.STATE_UNHANDLED, hint, part))
        return values

    def _filtered(self, request: ProviderRequest) -> ProviderResponse:
        assert self._provider is not None, "a run that needs the provider does not start without one"
        for name, value in self._headers.items():
            request.headers[name] = value
        if self._hooks.request_filter is None:
            return self._provider.send(request)
        response = call(rules.HOOK_FAILED, _FILTER, self._hooks.request_filter, request, self._provider.send)
        if cause := _why_unusable(response):
            raise StepFailedError(rules.HOOK_FAILED, cause, _FILTER)
        return cast(ProviderResponse, response)

    def _message_from_provider(self, request: ProviderRequest) -> ProviderResponse:
        response = self._filtered(request)
        if not 200 <= response.status < 300:
            cause = f"the provider answered {response.status} when asked for the message; give `messages` a producer"
            raise StepFailedError(rules.INTERACTION_UNVERIFIED, cause)
        return response

    def _respond(self, work: Callable[[], ProviderResponse]) -> ProviderResponse:
        with self._step(before_matching=True):
            return work()
        return ProviderResponse(400)

    @contextmanager
    def _step(self, *, before_matching: bool = False) -> Iterator[None]:
        try:
            yield
        except StepFailedError as problem:
            self.problems[self._number].append(problem)
            if before_matching:
                self.unmatched.add(self._number)


def _restore_headers(sent: Headers, written: Mapping[str, Header]) -> None:
    """Undoes what the verifier does to a request's headers."""
    # Its Host is ours, and a filter should see a body that is not compressed.
    for name in {"host", "accept-encoding"} - written.keys():
        del sent[name]
    # It splits a value at each comma into lines, of which many servers read only one.
    for header in written.values():
        if len(parts := sent.get_all(header.name)) > 1:
            sent[header.name] = (", " if ", " in header.value else ",").join(parts)


def _why_unusable(response: object) -> str | None:
    if not isinstance(response, ProviderResponse):
        return "must return the response, as in `return send(request)`"
    if not (
        isinstance(response.status, int) and isinstance(response.headers, Headers) and type(response.body) is bytes
    ):
        return "must leave the status an int, the headers a wsgiref.headers.Headers and the body bytes"
    if not all(max(name + value, default="") <= "\xff" for name, value in response.headers.items()):
        return "set a header that is not Latin-1 text"
    return None
