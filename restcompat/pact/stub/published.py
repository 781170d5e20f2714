"""The pacts in the store, each under its own base URLs."""

import asyncio
import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote

from restcompat.core.errors import RestcompatError
from restcompat.files.tree import File
from restcompat.pact.store.database import NoStoreError
from restcompat.pact.store.finder import PactAddress, PactFinder
from restcompat.pact.store.pact_rows import PactRow
from restcompat.pact.stub.catalogue import Catalogue
from restcompat.pact.stub.interactions import Warn, load_interactions
from restcompat.pact.stub.reply import RefusedError

STORE_PREFIX = "/pacts/provider/"
_MOST_KEPT = 64
_BASE_PATH = re.compile(
    STORE_PREFIX + r"(?P<provider>[^/]+)/consumer/(?P<consumer>[^/]+)/"
    r"(?:latest|branch/(?P<branch>.+?)/latest|latest/(?P<tag>[^/]+)|(?:version/)?(?P<version>[^/]+))"
    r"/stub(?![^/])"
)


class StoreUrl(NamedTuple):
    base_path: str
    address: PactAddress


def store_url(path: str) -> StoreUrl | None:
    found = _BASE_PATH.match(path)
    return found and _parsed(found[0], *found.groups())


@lru_cache(maxsize=256)
def _parsed(base_path: str, *names: str | None) -> StoreUrl:
    provider, consumer, *choice = (unquote(name or "") for name in names)
    return StoreUrl(base_path, PactAddress(provider, consumer, *(name or None for name in choice)))


class PublishedPacts:
    def __init__(self, store: File, warn: Warn) -> None:
        self._store = store
        self._finder = PactFinder(store)
        self._warn = warn
        self._catalogues: dict[str, asyncio.Future[Catalogue]] = {}
        """By content, the most recently used last. Requests that arrive together share one reading."""

    async def catalogue(self, address: PactAddress) -> Catalogue:
        try:
            row = self._finder.remembered(address) or await asyncio.to_thread(self._finder.find, address)
        except NoStoreError:
            raise RefusedError(404, f"nothing has been published to the store {self._store} yet") from None
        except RestcompatError as error:
            raise RefusedError(404, str(error)) from None
        loading = self._catalogues.pop(row.content, None) or asyncio.ensure_future(asyncio.to_thread(self._load, row))
        self._catalogues[row.content] = loading
        if len(self._catalogues) > _MOST_KEPT:
            del self._catalogues[next(iter(self._catalogues))]
        try:
            return await loading
        except RestcompatError as error:
            self._catalogues.pop(row.content, None)
            raise RefusedError(500, str(error)) from None

    def _load(self, row: PactRow) -> Catalogue:
        return Catalogue(load_interactions(self._finder.read(row), self._warn))
