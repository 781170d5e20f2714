"""Compares the addresses at which two operations are served."""

from collections.abc import Iterator

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.openapi import rules
from restcompat.openapi.model import Operation, Server
from restcompat.openapi.pairing import template_shape


def compare_servers(old: Operation, new: Operation, where: Location) -> Iterator[Finding]:
    if old.path == new.path and list(map(_url, old.servers)) == list(map(_url, new.servers)):
        return
    before, after = _addresses(old), _addresses(new)
    where = _place(old, new, where)
    gone = [address for address in sorted(before) if not _is_among(address, after)]
    fresh = [address for address in sorted(after) if not _is_among(address, before)]
    hosts = {host for host, _ in after}
    any_path_stays = not {path for _, path in before}.isdisjoint(path for _, path in after)
    for host, path in gone:
        if host in hosts or not any_path_stays:
            moved_to = [server for server in after.values() if server.host == host or host not in hosts]
            yield rules.BASE_PATH_CHANGED.at(
                where.found_at(moved_to[0].part),
                old=before[host, path].base_path or "/",
                new=", ".join(sorted({server.base_path or "/" for server in moved_to})),
            )
        else:
            remaining = ", ".join(sorted(map(_url, after.values()))[:3])
            yield rules.SERVER_REMOVED.at(where, old=_url(before[host, path]), remaining=remaining)
    # What replaces an address is part of the same edit.
    for address in fresh if not gone else ():
        yield rules.SERVER_ADDED.at(where.found_at(after[address].part), new=_url(after[address]))


def _addresses(operation: Operation) -> dict[tuple[str, str], Server]:
    """By whole URL, since a prefix may move between the base path and the operation's path."""
    shape = template_shape(operation.path)
    return {(server.host, template_shape(server.base_path) + shape): server for server in operation.servers}


def _is_among(address: tuple[str, str], others: dict[tuple[str, str], Server]) -> bool:
    host, path = address
    if address in others:
        return True
    # A host without a scheme stands for that host under any scheme.
    bare = host[host.find("//") :] if "//" in host else host
    return any((variant, path) in others for variant in ([f"https:{host}", f"http:{host}"] if bare == host else [bare]))


def _url(server: Server) -> str:
    return server.host + server.base_path or "/"


def _place(old: Operation, new: Operation, where: Location) -> Location:
    """Named after the narrowest scope that lists servers on either side."""
    origin = new.servers[0].part
    if any(side.part.mapping.get(key) for side in (old, new) for key in ("servers", "schemes")):
        return Location(f"{where.subject}/servers", origin)
    if any(side.path_item.mapping.get("servers") for side in (old, new)):
        return Location(f"{new.path_subject}/servers", origin)
    return Location("servers", origin)
