import json
import random
import subprocess
import sys
import time

import pytest

from tests.support import write_tree
from tests.workflow.helpers import ADMIN, GREETINGS, IDL, SNAPSHOT, Project, changes

SECOND_TARGET = "canonical: api\n  other:\n    resources: other\n    canonical: other-files\n"


def test_the_first_run_passes_backwards_and_build_writes_the_files(tmp_path):
    project = Project.unbuilt(tmp_path)
    assert "restcompat build" in project.run("check").stdout
    project.run("build", "--level", "equivalent", status=1)
    assert not (project / "api").exists()
    project.run("build")
    project.run("check", "--level", "equivalent")


def test_only_changed_files_are_written(project):
    before = project.files()
    project.add_optional_field()
    assert f"wrote {SNAPSHOT}" in project.run("build").stdout
    changed = {path for path, state in project.files().items() if before.get(path) != state}
    assert changed == {project / SNAPSHOT, project / "impl/greetings.yaml"}


def test_another_layout_of_a_canonical_file_is_no_edit(project):
    write_tree(project.folder, {SNAPSHOT: json.dumps(json.loads((project / SNAPSHOT).read_text()))})
    before = project.files()
    project.run("check", "--level", "equivalent")
    project.run("build")
    assert project.files() == before


@pytest.mark.parametrize(("other", "status"), [(ADMIN, 1), ("resources: [", 2)])
def test_nothing_is_written_unless_every_target_passes(project, other, status):
    project.edit("restcompat.yaml", "canonical: api\n", SECOND_TARGET)
    write_tree(project.folder, {"other/admin.yaml": other})
    project.add_symbol() if status == 1 else project.add_optional_field()
    before = project.files()
    project.run("build", status=status)
    assert project.files() == before


def test_orphans_stay_until_their_removal_is_accepted_and_pruned(project):
    (project / "impl/admin.yaml").unlink()
    orphan = project / "api/snapshot/com.example.admin.snapshot.json"
    assert orphan.name in project.run("build", "--prune", status=1).stdout
    project.run("accept", "--reason", "unused")
    assert "build --prune" in project.run("build").stdout
    assert orphan.exists()
    project.run("build", "--prune")
    assert {path.name for path in project.files("api")} == {(project / SNAPSHOT).name, (project / IDL).name}
    project.run("check", "--level", "equivalent")


def test_a_broken_canonical_file_is_replaced_only_at_off(project):
    write_tree(project.folder, {SNAPSHOT: '{"models": ['})
    message = project.refusal("build", "--level", "ignore")
    assert message.startswith(f"error: {SNAPSHOT}:1:")
    assert "build --level off" in message
    project.run("build", "--level", "off")
    project.run("check", "--level", "equivalent")


def test_a_broken_definition_is_not_blamed_on_the_canonical_file(project):
    project.edit("impl/greetings.yaml", "tone: Tone", "tone: Tonne")
    report = project.report("check", status=2)
    assert (report["status"], report["errors"][0]["line"]) == ("error", 8)
    assert "--level off" not in report["errors"][0]["message"]


@pytest.mark.parametrize(("key", "written"), [("model", set()), ("idl", {SNAPSHOT})])
def test_no_publish_in_gradle_properties_is_honoured(project, key, written):
    write_tree(project.folder, {"gradle.properties": f"rest.{key}.noPublish = TRUE"})
    project.edit("impl/greetings.yaml", "[get]", "[get, create]")
    before = project.files()
    assert f"rest.{key}.noPublish" in project.run("build").stdout
    assert {path for path, state in project.files().items() if before[path] != state} == {project / p for p in written}
    project.run("build", "-P", f"rest.{key}.noPublish=false")
    project.run("check", "--level", "equivalent")


def test_generate_writes_temporary_files_only_and_clears_only_its_own_old_ones(project):
    canonical = project.files("api")
    project.run("generate")
    write_tree(project.folder, {".restcompat/generated/greetings/idl/mine.restspec.json": "{}"})
    (project / "impl/admin.yaml").unlink()
    project.run("generate")
    generated = [path for path in project.files(".restcompat/generated/greetings") if path.suffix == ".json"]
    assert {path.name for path in generated} == {"mine.restspec.json", (project / SNAPSHOT).name, (project / IDL).name}
    assert project.files("api") == canonical


def test_definitions_inside_the_generated_folder_are_left_alone(project):
    idl = json.dumps(json.loads((project / "api/idl/com.example.admin.restspec.json").read_text()))
    config = "targets:\n  admin:\n    resources: made/idl\n    generated: made\n    canonical: published\n"
    write_tree(project.folder, {"made/idl/mine.restspec.json": idl, "restcompat.yaml": config})
    before = project.files("made/idl")
    assert changes(project.report("check"))
    assert project.files("made/idl") == before
    assert project.files("made/snapshot")


def test_builds_that_race_and_are_killed_leave_no_torn_file(project):
    many = {f"impl/r{n}.yaml": GREETINGS.replace("com.example", f"com.example.r{n}") for n in range(40)}
    write_tree(project.folder, many)
    rng = random.Random(3)
    for round_number in range(4):
        before = len(project.files("api"))
        write_tree(project.folder, {path: text.replace("COLD", f"C{round_number}") for path, text in many.items()})
        command = [sys.executable, "-m", "restcompat", "build", "--level", "ignore"]
        builds = [subprocess.Popen(command, cwd=project.folder, stdout=subprocess.DEVNULL) for _ in range(2)]
        while builds[0].poll() is None and len(list((project / "api").glob("*/*"))) <= before:
            time.sleep(0.002)
        time.sleep(rng.random() / 50)
        builds[0].kill()
        assert builds[1].wait() == 0
        builds[0].wait()
        project.run("check", "--level", "equivalent")
