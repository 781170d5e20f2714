import shutil

import pytest

from tests.workflow.helpers import Project


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    project = Project.unbuilt(tmp_path_factory.mktemp("built"))
    project.run("build")
    return project.folder


@pytest.fixture
def project(built_once, tmp_path):
    """With its canonical files in step."""
    return Project(shutil.copytree(built_once, tmp_path / "project"))


@pytest.fixture
def branch(project):
    """Committed to main, and then switched to a new branch."""
    project.git("init", "--quiet", "--initial-branch", "main")
    project.commit()
    project.git("switch", "--quiet", "--create", "feature")
    return project
