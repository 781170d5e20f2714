"""`check` and `diff`, for Python callers."""

import os
from collections.abc import Iterable

from restcompat.api.report import Report, public
from restcompat.core.levels import Level
from restcompat.workflow import check as checking
from restcompat.workflow import diff as diffing
from restcompat.workflow.levels import callers_level, level_given
from restcompat.workflow.plan import Request

_ARGUMENT = "the level argument"


def check(
    project: str | os.PathLike[str] = ".", *, targets: Iterable[str] = (), level: Level | str | None = None
) -> Report:
    """Compares a project's definitions with its canonical files, as `restcompat check` does."""
    chosen = callers_level(None, {}) if level is None else level_given(level, _ARGUMENT)
    return public(checking.check(Request(project, [targets] if isinstance(targets, str) else list(targets), chosen)))


def diff(old: str | os.PathLike[str], new: str | os.PathLike[str], *, level: Level | str = "backwards") -> Report:
    """Compares two files or two folders, as `restcompat diff` does."""
    return public(diffing.diff(old, new, level_given(level, _ARGUMENT)))
