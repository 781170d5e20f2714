"""One resource with its models: read from a snapshot or an IDL, and written as both."""

from typing import NamedTuple

from restcompat.files.document import Node
from restcompat.files.json_reader import read_json
from restcompat.files.limits import MAX_SNAPSHOT_NESTING
from restcompat.files.tree import File, refuse_oversized
from restcompat.pegasus.java_json import printed
from restcompat.pegasus.json_writer import models_list
from restcompat.pegasus.loader import Loader
from restcompat.pegasus.models import Models
from restcompat.restli.restspec import Restspec, read_restspec
from restcompat.restli.shapes import in_written_order


class Snapshot(NamedTuple):
    restspec: Restspec
    models: Models | None
    """None for an IDL whose models are nowhere to be found."""
    file_root: Node | None = None
    """The whole of a snapshot file, whose models are its own. Generated snapshots share theirs."""


def read_snapshot(file: File) -> Snapshot:
    return _snapshot_at(read_json(file, max_nesting=MAX_SNAPSHOT_NESTING).root)


def read_idl(file: File) -> Restspec:
    return read_restspec(read_json(file).root)


def read_either(file: File) -> Snapshot:
    """For a file whose name does not say which it is."""
    root = read_json(file, max_nesting=MAX_SNAPSHOT_NESTING).root
    is_idl = isinstance(root.value, dict) and "models" not in root.value and "name" in root.value
    return Snapshot(read_restspec(root), None) if is_idl else _snapshot_at(root)


def _snapshot_at(root: Node) -> Snapshot:
    loader = Loader()
    for entry in root.require("models").items():
        if not isinstance(entry.value, dict | str):
            raise entry.mismatch("a model or its name")
        loader.read(entry)
    restspec = read_restspec(root.require("schema"))
    ask_for_models(restspec, loader)
    return Snapshot(restspec, loader.finish(), root)


def ask_for_models(restspec: Restspec, loader: Loader) -> None:
    for name, trail in restspec.listed.items():
        loader.resolve(name, "", trail)


def written(restspec: Restspec, models: Models) -> tuple[bytes, bytes]:
    """The snapshot file and the IDL file."""
    schema = in_written_order(restspec.root.value)
    snapshot = printed({"models": models_list(models, restspec.listed), "schema": schema})
    refuse_oversized(len(snapshot), f"the snapshot of {restspec.name}")
    return snapshot, printed(schema)
