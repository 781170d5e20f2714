"""Writes a target's current files to its temporary folder."""

import os
from collections.abc import Sequence
from typing import NamedTuple

from restcompat.core.deep_stack import with_deep_stack
from restcompat.core.progress import tracked
from restcompat.files.atomic import delete_file, write_files
from restcompat.files.tree import File
from restcompat.language import Target, path_from
from restcompat.workflow.config import Project
from restcompat.workflow.folders import Rendered, update_for
from restcompat.workflow.languages import LANGUAGES, language
from restcompat.workflow.project import chosen_names, open_project

WORK_FOLDER = ".restcompat"


class Generated(NamedTuple):
    target: Target
    rendered: Rendered
    notes: Sequence[str]


def generate(folder: str | os.PathLike[str], names: Sequence[str]) -> list[tuple[Generated, File]]:
    """Each chosen target's files, and the folder that they went to."""
    project = open_project(folder)
    results = []
    for generated in generate_in_memory(project, chosen_names(names, project.targets)):
        name = generated.target.name
        destination = project.targets[name].generated or project.root / f"{WORK_FOLDER}/generated/{name}"
        write_generated(generated.target, destination, generated.rendered, project)
        results.append((generated, destination))
    return results


def generate_in_memory(project: Project, names: Sequence[str]) -> list[Generated]:
    def one(target: Target) -> Generated:
        contract = language(target.language).generate(target)
        return Generated(target, language(target.language).render(contract), contract.notes)

    return with_deep_stack(lambda: [one(project.targets[name].target) for name in tracked("generating", names)])


def write_generated(target: Target, folder: File, rendered: Rendered, project: Project) -> None:
    """Leaves alone what is not ours to change: a Rest.li build keeps the definitions in this same folder."""
    protected = [entry.target.canonical for entry in project.targets.values() if entry.target.canonical == folder]
    protected += [path for path in _definitions(target) if not folder.is_within(path) or folder == path]

    def is_ours(file: File) -> bool:
        return not any(file.is_within(path) for path in protected)

    update = update_for(target, folder, rendered)
    write_files({file: content for file, content in update.writes.items() if is_ours(file)}, durable=False)
    for file in filter(is_ours, update.leftovers):
        delete_file(file)


def _definitions(target: Target) -> list[File]:
    settings = [setting for key in LANGUAGES[target.language].selectors if (setting := target.settings.get(key))]
    items = [item for setting in settings for item in setting.one_or_more() if isinstance(item.value, str)]
    return [path_from(target.root, item) for item in items]
