"""Finds the project that a folder belongs to."""

import os
from collections.abc import Collection, Iterator, Sequence

from restcompat.core.errors import RestcompatError, unknown
from restcompat.files.disk import on_disk, repository_of
from restcompat.files.document import Document
from restcompat.files.tree import File
from restcompat.workflow.config import CONFIG_NAME, Project, definitions_of, read_config
from restcompat.workflow.discovery import discover_targets
from restcompat.workflow.languages import LANGUAGES
from restcompat.workflow.properties import gradle_root

CONFIG_NAMES = (CONFIG_NAME, "restcompat.yml")


def open_project(folder: str | os.PathLike[str]) -> Project:
    start = project_folder(folder)
    project = configured_project(start) or detected_project(start)
    if project is None:
        raise RestcompatError(
            f"found no {CONFIG_NAME} in {start.path} or above it, and no Rest.li files in src/main/idl; "
            "run `restcompat init`, or name the project with --project"
        )
    return project


def project_folder(folder: str | os.PathLike[str]) -> File:
    given = on_disk(folder)
    if not given.exists():
        raise given.error(given.why_missing())
    if given.is_file() and given.name.lower() not in CONFIG_NAMES:
        raise given.error("is a file, but the project's folder is needed")
    return _as_root(on_disk(os.path.realpath((given.parent if given.is_file() else given).path)))


def nearest_config(start: File) -> File | None:
    return next(filter(None, (file_named(_as_root(folder), CONFIG_NAMES) for folder in _upwards(start))), None)


def configured_project(start: File) -> Project | None:
    config = nearest_config(start)
    if config is None:
        return None

    from restcompat.files.yaml_reader import read_yaml

    return read_config(read_yaml(config).root, config.parent)


def detected_project(start: File) -> Project | None:
    """In a Gradle build the project is the whole build, so that accepted breaks mean the same from every folder."""
    languages = [name for name, entry in LANGUAGES.items() if entry.has_standard_layout]
    # Outside a repository, the folders above could be the whole disk.
    folders = list(_upwards(start)) if repository_of(start) else [start]
    build = gradle_root(start)
    for root in map(_as_root, [build] if build else folders):
        if targets := discover_targets(root, languages):
            listed = {name: dict(settings) for name, settings in targets.items()}
            project = read_config(Document(root, {"targets": listed}).root, root)
            return project._replace(config=None, focus=_targets_in(start, project))
    return None


def _targets_in(module: File, project: Project) -> list[str]:
    if module.path == project.root.path:
        return []
    return [
        name
        for name, (target, _, _) in project.targets.items()
        if any(path.is_within(module) for path in (target.canonical, *definitions_of(target)))
    ]


def file_named(folder: File, names: Sequence[str]) -> File | None:
    """The file with one of these lower-case names, in any letter case."""
    found = [child for child in sorted(folder.tree.entries(folder.path)) if child.lower() in names]
    if len(found) > 1:
        raise (folder / found[0]).error(f"stands beside {found[1]}, and only one can count; delete the other")
    return folder / found[0] if found else None


def chosen_names(asked: Sequence[str], known: Collection[str]) -> list[str]:
    for name in asked:
        if name not in known:
            raise RestcompatError(unknown("target", name, known))
    return [name for name in known if name in asked or not asked]


def _upwards(folder: File) -> Iterator[File]:
    top = repository_of(folder)
    yield folder
    while folder not in (top, folder.parent):
        folder = folder.parent
        yield folder


def _as_root(folder: File) -> File:
    """The same folder, with labels relative to it."""
    return on_disk(folder.path, base=folder.path) if folder.disk_path else folder
