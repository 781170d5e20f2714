"""The user's own code in a verification."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from restcompat.pact.verify.errors import wrong_type
from restcompat.pact.verify.values import ProviderRequest, ProviderResponse, ProviderState

StateHandler = Callable[[ProviderState], Any]
States = Mapping[str, StateHandler] | StateHandler | str
"""Handlers by state name, one handler for all states, or a URL."""
RequestFilter = Callable[[ProviderRequest, Callable[[ProviderRequest], ProviderResponse]], ProviderResponse]
Producers = Mapping[str, Callable[..., Any]]

_MAPPINGS = {
    "states": "a mapping of names to functions, one function or a URL",
    "messages": "a mapping of descriptions to functions",
}


class Hooks(NamedTuple):
    states: States | None = None
    before_each: Callable[[], object] | None = None
    after_each: Callable[[], object] | None = None
    request_filter: RequestFilter | None = None
    messages: Producers | None = None


def refuse_unusable(hooks: Hooks) -> None:
    for name, hook in hooks._asdict().items():
        if hook is None or (name == "states" and isinstance(hook, str)):
            continue
        if name in _MAPPINGS and isinstance(hook, Mapping):
            for key, function in hook.items():
                if not callable(function):
                    raise wrong_type(f"{name}[{key!r}]", function, "a function")
        elif name == "messages" or not callable(hook):
            raise wrong_type(name, hook, _MAPPINGS.get(name, "a function"))
