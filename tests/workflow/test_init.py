import shutil

from tests.support import REPOSITORY, write_tree
from tests.workflow.helpers import GREETINGS, Project

OPENAPI = {"openapi": "3.1.0", "info": {"title": "t", "version": "1"}, "paths": {"/a": {"get": {"responses": {}}}}}


def test_it_takes_a_repository_to_a_passing_check_and_then_changes_nothing(tmp_path):
    files = {"resources/greetings.yaml": GREETINGS, "openapi.json": OPENAPI, "node_modules/x/openapi.json": OPENAPI}
    project = Project(write_tree(tmp_path, {**files, ".gitignore": "*.log"}))
    project.run("init")
    report = project.report("check", "--level", "equivalent")
    assert sorted(target["language"] for target in report["targets"]) == ["openapi", "restli"]
    assert (project / ".gitignore").read_text().startswith("*.log\n.restcompat/\n")

    project.edit("resources/greetings.yaml", "COLD", "COLD, ANGRY")
    before = project.files()
    project.run("init")
    assert project.files() == before


def test_the_openapi_document_of_a_bundle_is_no_target_of_its_own(tmp_path):
    project = Project(shutil.copytree(REPOSITORY / "sample-api/service/bundle", tmp_path / "bundle"))
    project.run("init")
    assert [target["language"] for target in project.report("check", "--level", "equivalent")["targets"]] == ["pacto"]


def test_a_source_that_fails_leaves_nothing_behind(tmp_path):
    project = Project(write_tree(tmp_path, {"resources/greetings.yaml": GREETINGS.replace(": Tone", ": Tonne")}))
    before = project.files()
    assert "Nothing was written" in project.refusal("init")
    assert project.files() == before


def test_an_empty_folder_or_an_unknown_source_is_refused(tmp_path):
    assert "name one, as in" in Project(tmp_path).refusal("init")
    assert "no such file" in Project(tmp_path).refusal("init", "api.yaml")


def test_a_new_source_for_an_existing_config_is_shown_not_written(project):
    write_tree(project.folder, {"openapi.json": OPENAPI})
    before = project.files()
    assert "openapi: openapi.json" in project.refusal("init", "openapi.json")
    assert project.files() == before
