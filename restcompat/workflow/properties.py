"""The properties of Rest.li's Gradle plugin: from `-P`, the home folder and gradle.properties."""

import os
from collections.abc import Iterable, Mapping

from restcompat.core.errors import RestcompatError, unknown
from restcompat.files.disk import DiskTree, on_disk, repository_of
from restcompat.files.document import Node
from restcompat.files.properties import read_properties
from restcompat.files.tree import File

LEVEL_PROPERTY = "rest.model.compatibility"
NO_PUBLISH = "rest.model.noPublish"
NO_IDL_PUBLISH = "rest.idl.noPublish"
_HONOURED = {key.casefold(): key for key in (LEVEL_PROPERTY, NO_PUBLISH, NO_IDL_PUBLISH)}
_PERSONAL_FILE = ".restcompat.properties"


class _HomeTree(DiskTree):
    def label(self, path: str) -> str:
        return f"~/{super().label(path)}"


def flag_properties(assignments: Iterable[str]) -> dict[str, str]:
    properties = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if key.strip().casefold() not in _HONOURED:
            raise RestcompatError(f"-P: {unknown('property', key, _HONOURED.values())}")
        if not equals:
            raise RestcompatError(f"-P {key} has no value; write -P {key}=VALUE")
        properties[_HONOURED[key.strip().casefold()]] = value
    return properties


def personal_properties() -> dict[str, Node]:
    home = os.path.expanduser("~")
    return _honoured_in(File(_HomeTree(home), on_disk(home).path) / _PERSONAL_FILE)


def gradle_properties(project: File) -> dict[str, Node]:
    """As in Gradle, a module's own file outranks the one at the root of its build."""
    return _honoured_in(_build_root(project) / "gradle.properties") | _honoured_in(project / "gradle.properties")


def switched_on(key: str, flags: Mapping[str, str], project: File) -> str | None:
    """The source that sets a yes-or-no property to true, if the first one that sets it does."""
    if key in flags:
        return "-P" if _is_true(flags[key]) else None
    setting = personal_properties().get(key) or gradle_properties(project).get(key)
    return setting.file if setting and _is_true(setting.value) else None


def _is_true(word: str) -> bool:
    return word.strip().lower() == "true"


def _build_root(project: File) -> File:
    top, folder = repository_of(project), project
    while not any((folder / name).exists() for name in ("settings.gradle", "settings.gradle.kts")):
        if folder == top or folder.parent == folder:
            return top or project
        folder = folder.parent
    return folder


def _honoured_in(file: File) -> dict[str, Node]:
    if not file.is_file():
        return {}
    entries = read_properties(file).root.entries()
    return {_HONOURED[key.casefold()]: node for key, node in entries.items() if key.casefold() in _HONOURED}
