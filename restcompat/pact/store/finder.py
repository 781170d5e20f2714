"""Looks pacts up for a server, which asks on every request and must see a publication at once."""

import os
import time
from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.files.tree import File
from restcompat.pact.store.catalogue import application_named, find_version
from restcompat.pact.store.database import Database, reading
from restcompat.pact.store.pact_rows import Label, PactRow, newest_pacts, pact_of_version

_LOCK_WAIT_SECONDS = 2
_MOST_REMEMBERED = 10_000
_SECOND = 1_000_000_000
_Stamp = tuple[int, int, int]


class PactAddress(NamedTuple):
    """The latest pact of a pair; or the latest of a branch or tag; or that of one consumer version."""

    provider: str
    consumer: str
    branch: str | None = None
    tag: str | None = None
    version: str | None = None


class PactFinder:
    """Never creates or changes the store, which need not exist yet. It holds no connection between calls."""

    def __init__(self, store: File) -> None:
        self._store = store
        self._memory: tuple[_Stamp | None, dict[PactAddress, PactRow]] = None, {}

    def remembered(self, address: PactAddress) -> PactRow | None:
        """What `find` gave before, if the store has not changed since. It costs one `stat`, and never waits."""
        return self._still_true().get(address)

    def find(self, address: PactAddress) -> PactRow:
        """Raises `RestcompatError`, which says what is missing."""
        found = self._still_true()
        if address not in found:
            with reading(self._store, wait=_LOCK_WAIT_SECONDS) as database:
                found[address] = _look_up(database, address)
        return found[address]

    def read(self, pact: PactRow) -> File:
        """The bytes for one `pact.content` never change."""
        with reading(self._store, wait=_LOCK_WAIT_SECONDS) as database:
            return pact.file(database)

    def _still_true(self) -> dict[PactAddress, PactRow]:
        stamp, (known_stamp, found) = self._settled_stamp(), self._memory
        if stamp is None or stamp != known_stamp or len(found) > _MOST_REMEMBERED:
            found = {}
            self._memory = stamp, found
        return found

    def _settled_stamp(self) -> _Stamp | None:
        """None while another write could fall within the same tick of the file system's clock."""
        try:
            status = os.stat(self._store.path)
        except OSError:
            return None
        tick = _SECOND // 20 if status.st_mtime_ns % _SECOND else 2 * _SECOND
        if abs(time.time_ns() - status.st_mtime_ns) < tick:
            return None
        return status.st_ino, status.st_mtime_ns, status.st_size


def _look_up(database: Database, address: PactAddress) -> PactRow:
    provider = application_named(database, address.provider)
    consumer = application_named(database, address.consumer)
    label: Label | None = (
        ("branch", address.branch) if address.branch else ("tag", address.tag) if address.tag else None
    )
    if address.version is None:
        pacts = newest_pacts(database, provider.id, consumer.id, label)
        wanted = f' for the {label[0]} "{label[1]}"' if label else ""
    else:
        version = find_version(database, consumer, address.version)
        pacts = pact_of_version(database, provider.id, version.id) if version else []
        wanted = f' for the version "{address.version}"'
    if not pacts:
        raise RestcompatError(f"{consumer.name} has published no pact with {provider.name}{wanted}")
    return pacts[0]
