"""Provider states, through Python handlers or a URL."""

import json
from collections.abc import Mapping
from typing import Any
from wsgiref.headers import Headers

from restcompat.core.errors import did_you_mean
from restcompat.pact.verify import rules
from restcompat.pact.verify.calls import call
from restcompat.pact.verify.errors import StepFailedError
from restcompat.pact.verify.hooks import StateHandler
from restcompat.pact.verify.provider import Endpoint
from restcompat.pact.verify.values import ProviderRequest, ProviderState


class StateUrl:
    """A handler that posts each state to an endpoint of the provider's."""

    def __init__(self, endpoint: Endpoint, headers: Mapping[str, str]) -> None:
        self._endpoint = endpoint
        self._headers = {**headers, "Content-Type": "application/json"}

    def __call__(self, state: ProviderState) -> Any:
        body = json.dumps({"state": state.name, "params": state.params, "action": state.action}).encode()
        try:
            response = self._endpoint.send(ProviderRequest("POST", "", "", Headers(list(self._headers.items())), body))
        except StepFailedError as error:
            raise StepFailedError(rules.STATE_FAILED, f"failed: the state URL {error}", _part(state)) from None
        if not 200 <= response.status < 300:
            said = response.body[:200].decode(errors="replace").strip()
            cause = f"failed: the state URL answered {response.status} {said}"
            raise StepFailedError(rules.STATE_FAILED, cause.strip(), _part(state))
        try:
            return json.loads(response.body)
        except ValueError:
            return None


class StateHandlers:
    def __init__(self, handlers: Mapping[str, StateHandler] | StateHandler | None, *, teardown: bool) -> None:
        self._by_name = handlers if isinstance(handlers, Mapping) else {}
        self._for_all = None if isinstance(handlers, Mapping) else handlers
        self._teardown = teardown

    @property
    def wants_blank_state(self) -> bool:
        """A state URL is called for an interaction without states too, and may reset the provider then."""
        return isinstance(self._for_all, StateUrl) or "" in self._by_name

    def handles(self, name: str) -> bool:
        return self._for_all is not None or name in self._by_name

    def hint_for(self, name: str) -> str:
        return did_you_mean(name, self._by_name)

    def change(self, state: ProviderState) -> Mapping[str, Any]:
        """The values that the handler returned for generators."""
        if state.action == "teardown" and not self._teardown:
            return {}
        values = call(rules.STATE_FAILED, _part(state), self._for_all or self._by_name[state.name], state)
        return values if isinstance(values, Mapping) else {}


def _part(state: ProviderState) -> str:
    return f'the {state.action} of the state "{state.name}"'
