import pytest

from tests.support import restcompat, write_tree
from tests.workflow.helpers import CONFIG


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("version: 1", "version: 2", ":1: has format version 2"),
        ("targets", "tragets", ':2: unknown key "tragets"; did you mean "targets"?'),
        ("resources", "resorces", ':4: unknown key "resorces"; did you mean "resources"?'),
        ("canonical", "Canonical", ':5: unknown key "Canonical"; did you mean "canonical"?'),
        ("    canonical: api\n", "", ':3: "greetings" needs the key "canonical"'),
        ("impl", "ipml", 'no such file or folder; did you mean "impl"?'),
        ("api", "apis", ':5: "apis" holds no canonical files; did you mean "api"'),
        ("api", "api/snapshot", 'did you mean "api"'),
        ("api", "restcompat.yaml", "must be a folder"),
        ("api", "[api]", ':5: "canonical" must be text, but is a list'),
        ("api\n", "api\n    generated: ./api\n", ':6: "generated" must not be the canonical folder'),
        ("api\n", "api\n    openapi: a.yaml\n", "has both"),
        ("api\n", "api\n  twin:\n    resources: impl\n    canonical: api\n", "would claim the same canonical files"),
        ("api\n", "api\nrules:\n  pegasus.enum-symbol-add: risky\n", 'did you mean "pegasus.enum-symbol-added"?'),
        ("api\n", "api\nrules:\n  pegasus.enum-symbol-added: fine\n", ':7: unknown impact "fine"'),
        ("greetings", "../up", "cannot name a target"),
        (CONFIG, "targets: {}", "names no targets"),
        (CONFIG, "", "is empty"),
    ],
)
def test_a_faulty_config_is_refused_even_at_ignore(project, old, new, expected):
    project.edit("restcompat.yaml", old, new)
    message = project.refusal("check", "--level", "ignore")
    assert message.startswith("error: restcompat.yaml")
    assert expected in message


def test_a_misspelt_target_or_project_is_refused(project):
    assert 'unknown target "greeting"; did you mean "greetings"?' in project.refusal("check", "greeting")
    assert 'did you mean "project"?' in project.refusal("check", "-p", "projcet", cwd=project.folder.parent)


def test_the_config_is_found_from_below_and_paths_stay_relative_to_it(project):
    project.add_symbol()
    finding = project.report("check", status=1, cwd=project / "api/idl")["findings"][0]
    assert finding["source"] == {"side": "current", "file": "impl/greetings.yaml", "line": 4}


def test_a_config_as_windows_saves_it(project):
    (project / "restcompat.yaml").unlink()
    text = CONFIG.replace("impl", ".\\impl ").replace("\n", "\r\n")
    write_tree(project.folder, {"Restcompat.YML": text.encode("utf-16")})
    project.run("check", "--level", "equivalent")


def test_a_folder_without_a_project_is_no_pass(tmp_path):
    finished = restcompat("check", cwd=tmp_path)
    assert (finished.returncode, finished.stdout) == (2, "")
    assert "run `restcompat init`" in finished.stderr
