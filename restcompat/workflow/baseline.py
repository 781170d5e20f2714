"""The project as it stood at the merge base, for `--against`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.files.git import Repository
from restcompat.files.git_tree import at_commit
from restcompat.files.tree import File
from restcompat.workflow.accepted import read_acceptances
from restcompat.workflow.config import Project
from restcompat.workflow.counterparts import Former, Pairing
from restcompat.workflow.project import CONFIG_NAMES, configured_project, detected_project, file_named


class Baseline(NamedTuple):
    work_tree: File
    top: File
    project: Project | None
    """None where the base has no project in this folder."""
    counterparts: Mapping[str, Former]
    """The base's targets under today's names. One that is gone keeps its own name."""
    spent_ids: frozenset[str]
    """An acceptance that the base already has was spent on an earlier change."""
    notes: Sequence[str]

    def version_of(self, file: File) -> File:
        return self.top / file.relative_to(self.work_tree)


def open_baseline(project: Project, ref: str) -> Baseline:
    repository = Repository.around(project.root, "--against")
    top = at_commit(repository, repository.merge_base(ref), ref)
    root = top / project.root.relative_to(repository.top)
    try:
        base = _project_at(root)
        pairing = Pairing(project, base, repository.top, top)
        counterparts = pairing.counterparts()
        roots = {root, *(former.project.root for former in counterparts.values())}
        spent_ids = frozenset(entry.id for folder in roots for entry in read_acceptances(folder))
    except RestcompatError as error:
        raise in_the_base(error) if (error.file or "").startswith(f"{ref}:") else error from None
    return Baseline(repository.top, top, base, counterparts, spent_ids, pairing.notes)


def in_the_base(error: RestcompatError) -> RestcompatError:
    return error.with_advice("this is the base's copy; check the branch that mends it without --against")


def _project_at(root: File) -> Project | None:
    if file_named(root, CONFIG_NAMES):
        return configured_project(root)
    detected = detected_project(root) if root.exists() else None
    return detected if detected and detected.root == root else None
