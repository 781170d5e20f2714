"""The `pactflow-stub-*` request headers, with which a client steers the stub."""

from typing import NamedTuple

from restcompat.core.values import quoted
from restcompat.pact.matching.actual import header_text
from restcompat.pact.matching.settings import UnusableError
from restcompat.pact.matching.timed_pattern import TimedPattern
from restcompat.pact.stub.reply import RefusedError

MAX_STATE_PATTERN_CHARACTERS = 1000

_CORS = b"pactflow-stub-cors"
_CORS_REFERER = b"pactflow-stub-cors-referer"
_STATE = b"pactflow-stub-provider-state"
_EMPTY_STATES = b"pactflow-stub-include-empty-provider-states"
_AUTHORIZATION = b"pactflow-stub-authorization-header"
_NAMES = frozenset({_CORS, _CORS_REFERER, _STATE, _EMPTY_STATES, _AUTHORIZATION})


class Controls(NamedTuple):
    cors: bool = True
    cors_referer: bool = False
    state: str | None = None
    include_empty_states: bool = False
    authorization_header: bytes | None = None
    """The header whose value is matched as Authorization. Without one, Authorization is not matched at all."""


DEFAULT_CONTROLS = Controls()


def read_controls(headers: dict[bytes, bytes]) -> Controls:
    if _NAMES.isdisjoint(headers):
        return DEFAULT_CONTROLS
    return Controls(
        cors=_flag(headers, _CORS, default=True),
        cors_referer=_flag(headers, _CORS_REFERER, default=False),
        state=header_text(headers.get(_STATE, b"").strip()) or None,
        include_empty_states=_flag(headers, _EMPTY_STATES, default=False),
        authorization_header=headers.get(_AUTHORIZATION, b"").strip().lower() or None,
    )


def state_pattern(text: str) -> TimedPattern:
    if len(text) > MAX_STATE_PATTERN_CHARACTERS:
        raise bad_state_pattern(f"it is longer than the limit of {MAX_STATE_PATTERN_CHARACTERS:,} characters")
    try:
        return TimedPattern(text)
    except UnusableError as error:
        raise bad_state_pattern(str(error)) from None


def bad_state_pattern(cause: str) -> RefusedError:
    return RefusedError(400, f"the header '{_STATE.decode()}' cannot be used: {cause}")


def _flag(headers: dict[bytes, bytes], name: bytes, *, default: bool) -> bool:
    value = headers.get(name, b"").strip().lower()
    if value not in (b"", b"true", b"false"):
        raise RefusedError(
            400, f"the header '{name.decode()}' must be true or false, but is {quoted(header_text(value), 40)}"
        )
    return value == b"true" if value else default
