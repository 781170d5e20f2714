"""The project as it stood at the merge base, for `--against`."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from restcompat.files.git import Repository
from restcompat.files.git_tree import at_commit
from restcompat.files.tree import File
from restcompat.workflow.config import Project, ProjectTarget
from restcompat.workflow.discovery import source_files
from restcompat.workflow.project import CONFIG_NAMES, configured_project, detected_project, file_named


class Baseline(NamedTuple):
    work_tree: File
    top: File
    root: File
    project: Project | None
    """None where the base has neither a config nor a standard layout."""
    counterparts: Mapping[str, ProjectTarget]
    """The base's targets under today's names. One that is gone keeps its own name."""

    def version_of(self, file: File) -> File:
        return self.top / file.relative_to(self.work_tree)


def open_baseline(project: Project, ref: str) -> Baseline:
    repository = Repository.around(project.root, "--against")
    top = at_commit(repository, repository.merge_base(ref), ref)
    root = top / project.root.relative_to(repository.top)
    base = _base_project(root, top, repository.top)
    baseline = Baseline(repository.top, top, base.root if base else root, base, {})
    return baseline._replace(counterparts=_counterparts(project, baseline))


def _base_project(root: File, top: File, work_tree: File) -> Project | None:
    if file_named(root, CONFIG_NAMES):
        return configured_project(root)
    # Moving the project must not make all its targets look new.
    vanished = [
        file for file in source_files(top) if file.name.lower() in CONFIG_NAMES and not (work_tree / file.path).exists()
    ]
    if len(vanished) == 1:
        return configured_project(vanished[0].parent)
    detected = detected_project(root) if root.exists() else None
    return detected if detected and detected.root == root else None


def _counterparts(project: Project, baseline: Baseline) -> dict[str, ProjectTarget]:
    unpaired_base = dict(baseline.project.targets) if baseline.project else {}
    unpaired_head = dict(project.targets)
    paired: dict[str, ProjectTarget] = {}

    def pair(fits: Callable[[ProjectTarget, ProjectTarget], bool]) -> None:
        for name, head in list(unpaired_head.items()):
            for base in unpaired_base.values():
                if base.target.language == head.target.language and fits(base, head):
                    paired[name] = unpaired_base.pop(base.target.name)
                    del unpaired_head[name]
                    break

    def same_folder(base: ProjectTarget, head: ProjectTarget) -> bool:
        return base.target.canonical == baseline.version_of(head.target.canonical)

    pair(lambda base, head: base.target.name == head.target.name)
    pair(same_folder)
    # One target gone and one new is a rename. Comparing them hides nothing: what was lost still shows.
    pair(lambda base, head: len(unpaired_base) == len(unpaired_head) == 1)
    return paired | {
        f"{name} ({base.target.language})" if name in project.targets else name: base
        for name, base in unpaired_base.items()
    }
