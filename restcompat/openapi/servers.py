"""Reads the addresses at which operations are served."""

import re
from collections.abc import Iterator
from itertools import islice, product

from restcompat.openapi.description import Description, Part
from restcompat.openapi.model import Server
from restcompat.openapi.templates import filled, variables_in

MAX_ADDRESSES_PER_SERVER = 1000


def servers_of(description: Description, operation: Part | None = None) -> tuple[Server, ...]:
    """The document's own servers; there is always one. A Swagger `operation` may have other schemes."""
    root = description.root
    if description.version != "2.0":
        return servers_in(root.child("servers")) or (Server("", "", root.child("servers")),)
    host = root.text("host")
    schemes = (operation or root).texts("schemes")
    prefixes = [f"{scheme}://" for scheme in schemes] or ["//"]
    hosts = [prefix + host for prefix in prefixes] if host else [""]
    part = root.child("basePath" if "basePath" in root.mapping else "host")
    return tuple(_server(f"{host}/{root.text('basePath').lstrip('/')}", part) for host in hosts)


def servers_in(listing: Part) -> tuple[Server, ...]:
    return tuple(server for part in listing.items() for server in _expanded(part))


def _expanded(server: Part) -> Iterator[Server]:
    """One for each way to fill in its variables, the defaults first."""
    url = server.value if isinstance(server.value, str) else server.text("url")
    variables = {name: server.child("variables").child(name) for name in sorted(variables_in(url))}
    open_variables = frozenset(name for name, variable in variables.items() if not variable.texts("enum"))
    listed = {name: variable.texts("default") + variable.texts("enum") for name, variable in variables.items()}
    choices = {name: dict.fromkeys(values) for name, values in listed.items() if values}
    for values in islice(product(*choices.values()), MAX_ADDRESSES_PER_SERVER):
        address = filled(url, dict(zip(choices, values, strict=True)))
        yield _server(address, server)._replace(open_variables=open_variables)


def _server(address: str, part: Part) -> Server:
    # Besides a proper host, people write one without a scheme, or a variable that stands for all of it.
    found = re.match(r"(?:[^/]*:)?//[^/]*|[^/.]+[.:][^/]*|\{[^/]*|localhost\b", address)
    host = found[0].lower() if found else ""
    path = address[len(host) :].removeprefix(".").strip("/")
    for scheme, port in (("https://", ":443"), ("http://", ":80")):
        host = host.removesuffix(port) if host.startswith(scheme) else host
    return Server(host, f"/{path}" if path else "", part)
