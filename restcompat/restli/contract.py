"""One version of a Rest.li API: its resources, each generated in memory or stored in up to two files."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from restcompat.files.tree import File

if TYPE_CHECKING:
    from restcompat.restli.snapshot import Snapshot

SNAPSHOT = ".snapshot.json"
IDL = ".restspec.json"
YAML = (".yaml", ".yml")
FOLDERS = {SNAPSHOT: "snapshot", IDL: "idl"}


class Generated(NamedTuple):
    stem: str
    """The name of its files, without their suffix."""
    snapshot: "Snapshot"
    contents: dict[str, bytes]
    """By suffix."""


class Stored(NamedTuple):
    """Nothing is read until it is compared, so that a large folder takes no more memory than one pair."""

    stem: str
    files: dict[str, File]
    """By suffix. A file given by itself may have any name, and is under "" if the name does not tell its kind."""
    folder: str = ""
    """Tells apart resources of one stem in different modules."""


class Api(NamedTuple):
    label: str
    role: Literal["generated", "canonical", "folder", "file"]
    resources: Sequence[Generated | Stored]
    notes: list[str]
    folder: File | None = None


def split_name(name: str) -> tuple[str, str]:
    """A file's stem, and its suffix if that is one of Rest.li's in any letter case."""
    for suffix in FOLDERS:
        if name.lower().endswith(suffix):
            return name[: -len(suffix)], suffix
    return name, ""


def path_of(stem: str, suffix: str) -> str:
    """Where a file belongs, below the canonical folder."""
    return f"{FOLDERS[suffix]}/{stem}{suffix}"
