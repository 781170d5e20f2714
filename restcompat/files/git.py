"""Asks git which commit a name means. Nothing here touches the work tree or the index."""

import os
import shlex
import subprocess

from restcompat.core.errors import RestcompatError
from restcompat.files.disk import repository_of
from restcompat.files.tree import File

_USUAL_TRUNKS = ("origin/main", "origin/master", "main", "master", "trunk")
# Git sets these for its hooks, relative to a folder that need not be the one we run in.
_HOOK_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX")


class Repository:
    def __init__(self, top: File) -> None:
        self.top = top

    @classmethod
    def around(cls, folder: File, purpose: str) -> "Repository":
        top = repository_of(folder)
        if top is None:
            raise RestcompatError(f"{purpose} needs a git repository, and {folder.path} is not in one")
        return cls(top)

    def start(self, *arguments: str) -> "subprocess.Popen[bytes]":
        environment = {name: value for name, value in os.environ.items() if name not in _HOOK_VARIABLES}
        pipe = subprocess.PIPE
        try:
            return subprocess.Popen(
                ["git", *arguments], cwd=self.top.path, env=environment, stdin=pipe, stdout=pipe, stderr=pipe
            )
        except FileNotFoundError:
            raise RestcompatError("git is not installed, or not on the PATH") from None

    def commit(self, ref: str) -> str:
        found = self._find_commit(ref)
        if found is None:
            raise RestcompatError(f'git does not know "{ref}"; {self._how_to_get(ref)}')
        return found

    def merge_base(self, ref: str) -> str:
        commit = self.commit(ref)
        if base := self._ask("merge-base", commit, self.commit("HEAD")):
            return base
        if self._is_shallow():
            raise RestcompatError(
                f'this clone is too shallow to hold the merge base of "{ref}" and HEAD; '
                "run `git fetch --unshallow` (on GitHub Actions, check out with `fetch-depth: 0`)"
            )
        raise RestcompatError(f'"{ref}" and HEAD have no commit in common; name the branch that this one will join')

    def default_branches(self) -> list[str]:
        """The remote's HEAD may be any branch that it had checked out, so a trunk by name counts too."""
        trunk = next((ref for ref in _USUAL_TRUNKS if self._find_commit(ref)), None)
        return [ref for ref in ("origin/HEAD", trunk) if ref and self._find_commit(ref)]

    def has_commits(self) -> bool:
        return self._find_commit("HEAD") is not None

    def _find_commit(self, ref: str) -> str | None:
        if ref.startswith(("-", "^")):
            return None
        return self._ask("rev-parse", "--verify", "--quiet", f"{ref}^{{commit}}")

    def _is_shallow(self) -> bool:
        return self._ask("rev-parse", "--is-shallow-repository") == "true"

    def _how_to_get(self, ref: str) -> str:
        if not self.has_commits():
            return "this repository has no commits yet; run `git commit` first"
        remotes = (self._ask("remote") or "").split()
        for remote in remotes:
            if self._find_commit(f"{remote}/{ref}"):
                return f'did you mean "{remote}/{ref}"? To create it, run `git branch {ref} {remote}/{ref}`'
        if not remotes:
            return "`git branch --all` lists the branches, and `git fetch` brings in those of a remote"
        fetch = "git fetch --unshallow" if self._is_shallow() else "git fetch"
        remote, _, branch = ref.partition("/")
        if remote in remotes:
            return f"run `{fetch} {remote} {shlex.quote(f'{branch}:refs/remotes/{ref}')}`"
        is_branch_name = not set(ref) & set("~^@") and not set(ref) <= set("0123456789abcdef")
        refspec = " " + shlex.quote(f"{ref}:{ref}") if is_branch_name else ""
        return f"run `{fetch} {remotes[0]}{refspec}`"

    def _ask(self, *arguments: str) -> str | None:
        """Git's answer; None where it has none. Any other failure is an error."""
        with self.start(*arguments) as process:
            answer, complaint = process.communicate()
        if process.returncode not in (0, 1):
            raise RestcompatError(f"git {arguments[0]} failed: {complaint.decode(errors='replace').strip()}")
        return answer.decode(errors="replace").strip() if process.returncode == 0 else None
