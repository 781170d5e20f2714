"""Does a request carry the credentials that its operation asks for?"""

from collections.abc import Iterator

from restcompat.openapi.model import SecurityScheme
from restcompat.pact.check import rules
from restcompat.pact.check.call import Call
from restcompat.pact.check.result import Mismatch, mismatch


def check_security(call: Call) -> Iterator[Mismatch]:
    unmet = [[scheme for scheme in alternative if not _is_met(scheme, call)] for alternative in _alternatives(call)]
    if not all(unmet):
        return
    needed = ", or ".join(" and ".join(map(_described, alternative)) for alternative in unmet)
    places = {"query" if scheme.location == "query" else "headers": None for each in unmet for scheme in each}
    for place in places:
        written = call.request.node.value.get(place)
        yield mismatch(rules.AUTHORIZATION_MISSING, ("request", place), written, call.operation.part, needed=needed)


def shows_credentials(call: Call) -> bool:
    """Whether the pact itself proves that they are met, which it never can for an OAuth scope."""
    return any(
        all(_can_be_shown(scheme) and _is_met(scheme, call) for scheme in alternative)
        for alternative in _alternatives(call) or [[]]
    )


def api_keys(call: Call, location: str) -> list[str]:
    return [scheme.parameter for each in _alternatives(call) for scheme in each if scheme.location == location]


def _alternatives(call: Call) -> list[list[SecurityScheme]]:
    return [[call.schemes[name] for name in names if name in call.schemes] for names in call.operation.security]


def _can_be_shown(scheme: SecurityScheme) -> bool:
    return scheme.kind == "http" or scheme.location in ("header", "query")


def _is_met(scheme: SecurityScheme, call: Call) -> bool:
    """What a pact need not show, such as a client certificate or a session cookie, counts as met."""
    if scheme.kind == "http":
        return call.header("authorization").lower().startswith(f"{scheme.http_scheme} ".lstrip())
    if scheme.location == "header":
        return scheme.parameter.lower() in call.request.headers
    return scheme.location != "query" or scheme.parameter in call.request.query


def _described(scheme: SecurityScheme) -> str:
    if scheme.kind == "http":
        return f'an Authorization header that starts with "{scheme.http_scheme.capitalize()}"'
    return f'the {"query parameter" if scheme.location == "query" else "header"} "{scheme.parameter}"'
