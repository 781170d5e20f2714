"""A valid bundle, with the content of the files that its `pacto.yaml` names."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from restcompat.files.document import Document, Node

if TYPE_CHECKING:
    from restcompat.openapi.description import Description

MAIN = "."
"""Stands for the file that `pacto.yaml` names, so that renaming it changes no content."""


Files = Mapping[str, Document]
"""Each value is parsed JSON or YAML, or else the lines of the text, or else the digest of the bytes."""


class Protobuf(NamedTuple):
    files: Files
    """By the name under which each is imported."""


class Unjudged(NamedTuple):
    """A contract in a format that we have no rules for, such as AsyncAPI."""

    files: Files
    """By path from the main file's folder."""


Api: TypeAlias = "Description | Protobuf | Unjudged"


class Service(NamedTuple):
    manifest: Node
    """`pacto.yaml`, with its defaults filled in."""
    apis: Mapping[str, Api]
    """By the name of the interface, for those that have a contract file."""
    configuration: "Description | None"

    @property
    def notes(self) -> list[str]:
        parts = [*self.apis.values(), self.configuration]
        return [note for part in parts if part and not isinstance(part, Protobuf | Unjudged) for note in part.notes]


class Contract(NamedTuple):
    label: str
    service: Service | None
    """None where no snapshot has been stored yet."""
    notes: Sequence[str] = ()
    snapshot_name: str = ""
    """For a generated contract, the name of its canonical file."""
