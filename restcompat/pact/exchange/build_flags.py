"""What `pact publish` publishes under: from its flags, else from the CI system's variables, else from git."""

import os
from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.files.disk import on_disk
from restcompat.files.git import Repository
from restcompat.pact.exchange.protocol import Build, checked_build

_COMMITS = """GITHUB_SHA CI_COMMIT_SHA BUILDKITE_COMMIT CIRCLE_SHA1 TRAVIS_COMMIT BITBUCKET_COMMIT BUILD_SOURCEVERSION
    APPVEYOR_REPO_COMMIT GIT_COMMIT"""
# Where a system has two, the branch of a pull request comes before the one that it will join.
_BRANCHES = """GITHUB_HEAD_REF GITHUB_REF CI_COMMIT_REF_NAME BUILDKITE_BRANCH CIRCLE_BRANCH TRAVIS_PULL_REQUEST_BRANCH
    TRAVIS_BRANCH BITBUCKET_BRANCH SYSTEM_PULLREQUEST_SOURCEBRANCH BUILD_SOURCEBRANCH
    APPVEYOR_PULL_REQUEST_HEAD_REPO_BRANCH APPVEYOR_REPO_BRANCH GIT_LOCAL_BRANCH GIT_BRANCH"""
_JOBS = "CI_JOB_URL BUILDKITE_BUILD_URL CIRCLE_BUILD_URL TRAVIS_BUILD_WEB_URL BUILD_URL"


class BuildFlags(NamedTuple):
    number: str | None
    """From `-a`."""
    branch: str | None
    tags: list[str]
    url: str | None
    auto_detect: bool
    tag_with_branch: bool

    def build(self, flag: str, number: str | None) -> Build:
        """`flag` is the long one that gives `number`."""
        number, branch, url = self.number if number is None else number, self.branch, self.url
        if self.auto_detect:
            number, branch, url = number or _detected_commit(), branch or _detected_branch(), url or _detected_job()
        branch_tag = (branch or _detected_branch()) if self.tag_with_branch else None
        return checked_build(flag, number, branch, [*self.tags, branch_tag] if branch_tag else self.tags, url)


def _detected_commit() -> str:
    return _first_set(_COMMITS) or _repository("commit").commit("HEAD")


def _detected_branch() -> str | None:
    """None for the build of a git tag."""
    if written := _first_set(_BRANCHES):
        branch = written.removeprefix("refs/heads/").removeprefix("origin/")
        return None if branch.startswith("refs/") else branch
    with _repository("branch").start("branch", "--show-current") as git:
        branch = git.communicate()[0].decode(errors="replace").strip()
    if not branch:
        raise RestcompatError("cannot detect the branch, as git's HEAD is on none; give --branch or --tag instead")
    return branch


def _detected_job() -> str | None:
    server, repository, run = map(os.environ.get, ("GITHUB_SERVER_URL", "GITHUB_REPOSITORY", "GITHUB_RUN_ID"))
    return f"{server}/{repository}/actions/runs/{run}" if server and repository and run else _first_set(_JOBS)


def _first_set(variables: str) -> str | None:
    return next(filter(None, (os.environ.get(name, "").strip() for name in variables.split())), None)


def _repository(wanted: str) -> Repository:
    return Repository.around(on_disk("."), f"detecting the {wanted} outside CI")
