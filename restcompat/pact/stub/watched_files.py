"""The pacts named on the command line, kept in step with their files."""

import os
from collections.abc import Sequence
from itertools import chain

from restcompat.core.errors import RestcompatError
from restcompat.core.values import counted
from restcompat.files.tree import File
from restcompat.pact.contract.reader import pact_files
from restcompat.pact.stub.catalogue import Catalogue
from restcompat.pact.stub.interactions import Stubbed, load_interactions
from restcompat.pact.stub.log import Log

Stamp = tuple[int, ...] | None


class WatchedFiles:
    """A file that cannot be read is an error at the start. Later its last good content stays in service."""

    def __init__(self, arguments: Sequence[File], log: Log) -> None:
        self._arguments = arguments
        self._log = log
        self._stamps = {file: _stamp(file) for file in pact_files(arguments)}
        self._loaded = {file: load_interactions(file, log.warn) for file in self._stamps}
        self.catalogue = Catalogue(list(chain.from_iterable(self._loaded.values())))

    def refresh(self) -> None:
        stamps = {file: _stamp(file) for file in self._current_files()}
        if stamps == self._stamps:
            return
        loaded = {
            file: self._loaded[file] if file in self._loaded and self._stamps[file] == stamp else self._reload(file)
            for file, stamp in stamps.items()
        }
        changed = loaded != self._loaded
        self._stamps, self._loaded = stamps, loaded
        if changed:
            self.catalogue = Catalogue(list(chain.from_iterable(loaded.values())))
            self._log.say(f"Reloaded: serving {counted(len(self.catalogue.interactions), 'interaction')}")

    def _current_files(self) -> list[File]:
        # Test runners empty their pact folder before they fill it again.
        present = [file for file in self._arguments if not file.is_folder() or any(file.walk(".json"))]
        return pact_files(present)

    def _reload(self, file: File) -> list[Stubbed]:
        try:
            return load_interactions(file, self._log.warn)
        except RestcompatError as error:
            earlier = self._loaded.get(file, [])
            self._log.warn(f"{error} ({'its last good content is still served' if earlier else 'it is not served'})")
            return earlier


def _stamp(file: File) -> Stamp:
    try:
        status = os.stat(file.path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
