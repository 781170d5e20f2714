"""Does a request carry the credentials that its operation asks for?"""

from collections.abc import Iterator, Mapping

from restcompat.openapi.model import SecurityScheme
from restcompat.pact.check import rules
from restcompat.pact.check.call import Call
from restcompat.pact.check.result import Mismatch, mismatch

Schemes = Mapping[str, SecurityScheme]


def check_security(call: Call, schemes: Schemes) -> Iterator[Mismatch]:
    unmet = [
        [schemes[name] for name in requirement if name in schemes and not _is_met(schemes[name], call)]
        for requirement in call.operation.security
    ]
    if not all(unmet):
        return
    needed = ", or ".join(" and ".join(map(_described, alternative)) for alternative in unmet)
    places = {"query" if scheme.location == "query" else "headers": None for each in unmet for scheme in each}
    for place in places:
        written = call.request.node.value.get(place)
        yield mismatch(rules.AUTHORIZATION_MISSING, ("request", place), written, call.operation.part, needed=needed)


def api_keys(call: Call, schemes: Schemes, location: str) -> list[str]:
    named = (schemes.get(name) for requirement in call.operation.security for name in requirement)
    return [scheme.parameter for scheme in named if scheme and scheme.location == location]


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
