"""Reads security schemes, and the requirements that name them."""

from restcompat.openapi.description import Description, Part
from restcompat.openapi.model import Requirement, SecurityScheme

_KINDS = {kind.lower(): kind for kind in ("apiKey", "http", "oauth2", "openIdConnect", "mutualTLS")}
_SWAGGER_FLOWS = {"application": "clientCredentials", "accessCode": "authorizationCode"}
_FLOW_URLS = ("authorizationUrl", "tokenUrl", "refreshUrl")


def requirements_in(listing: Part) -> tuple[Requirement, ...]:
    alternatives = [listing] if listing.mapping else listing.items()
    return tuple({name: tuple(part.texts(name)) for name in part.mapping} for part in alternatives)


def security_schemes_of(description: Description) -> dict[str, SecurityScheme]:
    root = description.root
    listed = root.child("securityDefinitions").entries() | root.child("components").child("securitySchemes").entries()
    return {name: _scheme(name, part.resolved()) for name, part in listed.items()}


def _scheme(name: str, part: Part) -> SecurityScheme:
    kind = _KINDS.get(part.text("type").lower(), part.text("type"))
    if kind == "basic":
        return SecurityScheme(name, "http", "basic", "", "", {}, part)
    if kind == "http":
        return SecurityScheme(name, kind, part.text("scheme").lower(), "", "", {}, part)
    if kind == "apiKey":
        return SecurityScheme(name, kind, "", part.text("in").lower(), part.text("name"), {}, part)
    flows = part.child("flows").entries()
    if flow := part.text("flow"):
        flows[_SWAGGER_FLOWS.get(flow, flow)] = part
    urls = {f"{flow}/{key}": holder.text(key) for flow, holder in flows.items() for key in _FLOW_URLS}
    urls["openIdConnectUrl"] = part.text("openIdConnectUrl")
    scopes = frozenset(scope for holder in flows.values() for scope in holder.child("scopes").mapping)
    return SecurityScheme(name, kind, "", "", "", {place: url for place, url in urls.items() if url}, part, scopes)
