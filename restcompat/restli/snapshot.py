"""One resource with its models: read from a snapshot or an IDL."""

from typing import NamedTuple

from restcompat.files.document import Node
from restcompat.files.json_reader import read_json
from restcompat.files.tree import File
from restcompat.pegasus.loader import Loader
from restcompat.pegasus.models import Models
from restcompat.pegasus.trail import node_at
from restcompat.restli.restspec import Restspec, read_restspec
from restcompat.restli.sameness import identical
from restcompat.restli.snapshot_file import SnapshotFile, read_snapshot_file


class Snapshot(NamedTuple):
    restspec: Restspec
    models: Models | None
    """None for an IDL whose models are nowhere to be found."""
    file: SnapshotFile | None = None
    """Only for a stored snapshot, whose models are its own. Generated snapshots share theirs."""

    @property
    def root(self) -> Node:
        """What a finding about the whole of it points at."""
        return self.file.root if self.file else self.restspec.root


def read_snapshot(file: File, earlier: Snapshot | None = None) -> Snapshot:
    """Whichever half is the same as in an `earlier` version is taken from there: no finding can point into it."""
    stored = read_snapshot_file(file, earlier.file if earlier else None)
    root = stored.root
    if _is_idl(root):
        raise root.error("is named like a snapshot, but holds a restspec")
    if earlier and earlier.file and earlier.models:
        before = earlier.file.root.value
        if identical(root.require("models").value, before["models"]):
            restspec = read_restspec(root.require("schema"))
            if restspec.listed.keys() <= earlier.models.by_name.keys():
                return Snapshot(restspec, earlier.models, stored)
        elif identical(root.require("schema").value, before["schema"]):
            models = _loader_of(root).finish()
            if earlier.restspec.listed.keys() <= models.by_name.keys():
                return Snapshot(earlier.restspec, models, stored)
    return _snapshot_in(stored)


def read_idl(file: File) -> Restspec:
    root = read_json(file).root
    if isinstance(root.value, dict) and root.value.keys() == {"models", "schema"}:
        raise root.error("is read as a restspec, but holds a snapshot")
    return read_restspec(root)


def read_either(file: File) -> Snapshot:
    """For a file whose name does not say which it is."""
    stored = read_snapshot_file(file)
    root = stored.root
    return Snapshot(read_restspec(root), None) if _is_idl(root) else _snapshot_in(stored)


def _is_idl(root: Node) -> bool:
    return isinstance(root.value, dict) and "models" not in root.value and "name" in root.value


def _loader_of(root: Node) -> Loader:
    loader = Loader()
    loader.read_all(root.require("models"))
    return loader


def _snapshot_in(stored: SnapshotFile) -> Snapshot:
    loader = _loader_of(stored.root)
    restspec = read_restspec(stored.root.require("schema"))
    ask_for_models(restspec, loader)
    return Snapshot(restspec, loader.finish(), stored)


def ask_for_models(restspec: Restspec, loader: Loader) -> None:
    for name, trail in restspec.listed.items():
        if (full_name := loader.resolve(name, "", trail)) != name:
            raise node_at(trail).error(f'"{name}" is only an alias of a model; write "{full_name}"')
