"""Finds what a folder holds, where no config says it."""

from collections.abc import Iterable, Mapping
from typing import Any

from restcompat.files.tree import File
from restcompat.workflow.languages import LANGUAGES, language

Settings = Mapping[str, Any]

_NEVER_SOURCES = frozenset({"node_modules", "site-packages", "__pycache__"})
# Below `src`, these are ordinary package names.
_BUILD_OUTPUT = frozenset({"build", "target", "dist", "out", "vendor"})
_DEEPEST_FOLDER = 24


def discover_targets(root: File, languages: Iterable[str]) -> dict[str, Settings]:
    files = source_files(root)
    groups = []
    for name in languages:
        found = language(name).discover(root, files)
        groups.append(found)
        if LANGUAGES[name].holds_other_languages:
            bundles = [root / settings[key] for settings in found.values() for key in LANGUAGES[name].selectors]
            files = [file for file in files if not any(file.is_within(bundle) for bundle in bundles)]
    return merged_targets(groups)


def merged_targets(groups: Iterable[Mapping[str, Settings]]) -> dict[str, Settings]:
    """Numbers the names that occur twice."""
    targets: dict[str, Settings] = {}
    for group in groups:
        for name, settings in group.items():
            free_name, number = name, 1
            while free_name in targets:
                number += 1
                free_name = f"{name}-{number}"
            targets[free_name] = settings
    return targets


def source_files(root: File) -> list[File]:
    """The files below `root`, without hidden ones, dependencies, build output and what lies behind a link."""
    files = []
    pending = [(root, root.tree.real_path(root.path), 0, False)]
    while pending:
        folder, real, depth, in_sources = pending.pop()
        entries = root.tree.entries(folder.path)
        if "pyvenv.cfg" in entries and folder != root:
            continue
        for name, kind in entries.items():
            if name.startswith(".") or name in _NEVER_SOURCES:
                continue
            child, child_real = folder / name, root.tree.join(real, name)
            if kind == "file":
                files.append(child)
            elif (
                depth < _DEEPEST_FOLDER
                and (in_sources or name not in _BUILD_OUTPUT)
                and root.tree.real_path(child.path) == child_real
            ):
                pending.append((child, child_real, depth + 1, in_sources or name == "src"))
    return sorted(files, key=lambda file: file.path)
