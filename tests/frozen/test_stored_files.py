"""Files that released versions wrote. Each `format_N` folder must work, unchanged, in every later version.

tests/pact/store keeps the pact store of each format in the same way.
"""

import shutil
from pathlib import Path

import pytest

from tests.support import write_tree
from tests.workflow.helpers import Project

FORMATS = sorted(Path(__file__).parent.glob("format_*"))


@pytest.fixture(params=FORMATS, ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return Project(shutil.copytree(request.param, tmp_path / "project"))


def test_the_same_definitions_still_give_the_same_bytes(stored):
    before = stored.files()
    report = stored.report("check", "--level", "equivalent")
    assert {target["language"] for target in report["targets"]} == {"restli", "openapi", "pacto"}
    stored.run("build", "--level", "off")
    assert stored.files() == before


def test_accepted_breaks_still_match(stored):
    """`edited` holds definitions with a break in each language, and the file that accepted them."""
    edited = stored / "edited"
    write_tree(
        stored.folder, {path.relative_to(edited): content for path, (content, _) in stored.files("edited").items()}
    )
    report = stored.report("check")
    assert {finding["target"] for finding in report["findings"] if finding["accepted"]} == {
        target["name"] for target in report["targets"]
    }
    assert report["notes"] == []
