"""Opens the stub's port."""

import errno
import os
import socket

from restcompat.core.errors import RestcompatError


def listen(host: str, port: int) -> socket.socket:
    try:
        addresses = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
        # For a name such as localhost, IPv4 is what more clients try.
        family, _, _, _, address = min(addresses, key=lambda found: found[0] != socket.AF_INET)
        listener = socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        if isinstance(error, socket.gaierror | UnicodeError) or error.errno == errno.EADDRNOTAVAIL:
            raise RestcompatError(f'--host "{host}" is no address of this machine') from None
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise RestcompatError(
            f"cannot listen on {host}:{port}: {cause.lower()}; choose another --port, or --port 0 for any free one"
        ) from None
    # Connections inherit this. asyncio would not set it for a socket that it did not make.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
