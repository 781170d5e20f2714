"""Reads the addresses at which operations are served."""

import re
from itertools import islice, product

from restcompat.openapi.description import Description, Part
from restcompat.openapi.model import Server

MAX_ADDRESSES_PER_SERVER = 1000


def servers_of(description: Description, operation: Part | None = None) -> tuple[Server, ...]:
    """The document's own servers; there is always one. A Swagger `operation` may have other schemes."""
    root = description.root
    if description.version != "2.0":
        return servers_in(root.child("servers")) or (Server("", "", root.child("servers")),)
    host = root.text("host")
    schemes = (operation or root).texts("schemes")
    hosts = [f"{scheme}://{host}" for scheme in schemes] or [f"//{host}"] if host else [""]
    part = root.child("basePath" if "basePath" in root.mapping else "host")
    return tuple(_server(f"{host}/{root.text('basePath').lstrip('/')}", part) for host in hosts)


def servers_in(listing: Part) -> tuple[Server, ...]:
    return tuple(_server(address, server) for server in listing.items() for address in _addresses(server))


def _addresses(server: Part) -> list[str]:
    """Its URL with each variable filled in, the defaults first."""
    url = server.value if isinstance(server.value, str) else server.text("url")
    choices = {
        f"{{{name}}}": list(dict.fromkeys(variable.texts("default") + variable.texts("enum"))) or [f"{{{name}}}"]
        for name, variable in sorted(server.child("variables").entries().items())
        if f"{{{name}}}" in url
    }
    combinations = islice(product(*choices.values()), MAX_ADDRESSES_PER_SERVER)
    return [_filled(url, dict(zip(choices, values, strict=True))) for values in combinations]


def _filled(url: str, values: dict[str, str]) -> str:
    return re.sub(r"\{[^{}]*\}", lambda variable: values.get(variable[0], variable[0]), url) if values else url


def _server(address: str, part: Part) -> Server:
    # Besides a proper host, people write one without a scheme, or a variable that stands for all of it.
    found = re.match(r"(?:[^/]*:)?//[^/]*|[^/.]+[.:][^/]*|\{[^/]*|localhost\b", address)
    host = found[0].lower() if found else ""
    path = address[len(host) :].removeprefix(".").strip("/")
    for scheme, port in (("https://", ":443"), ("http://", ":80")):
        host = host.removesuffix(port) if host.startswith(scheme) else host
    return Server(host, f"/{path}" if path else "", part)
