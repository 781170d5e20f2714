"""Input past each limit of docs/limits.md is refused, and input below it is read, in little memory."""

import subprocess
import sys

import pytest

from restcompat.files.limits import MAX_FILE_BYTES, MAX_NESTING
from tests.support import write_tree

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps memory with ulimit -v")

BODY = '{"content": {"application/json": {"schema": %s}}}'
OPENAPI = '{"openapi": "3.1.0", "paths": {"/a": {"post": {"requestBody": ' + BODY + "}}}}"
ALIAS_BOMB = "openapi: 3.1.0\na0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1},' * 9}]\n" for n in range(1, 30))


def capped(folder, *arguments):
    script = 'ulimit -v 524288 -t 60; exec "$@"'
    command = ["bash", "-c", script, "capped", sys.executable, "-m", "restcompat", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def nested_arrays(depth, innermost):
    return OPENAPI % ('{"items": ' * depth + f'{{"type": "{innermost}"}}' + "}" * depth)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.json", nested_arrays(100_000, "string"), "nested deeper than the limit of 500"),
        ("a.yaml", "openapi: 3.1.0\npaths: " + "[" * 100_000, "nested deeper than the limit of 500"),
        ("a.snapshot.json", '{"models": ' + "[" * 1_000_000, "nested deeper than the limit of 15,000"),
        ("a.yaml", ALIAS_BOMB, "aliases expand to more than the limit"),
    ],
    ids=["json", "yaml", "snapshot", "aliases"],
)
def test_input_past_a_limit_is_refused(tmp_path, name, content, cause):
    finished = capped(write_tree(tmp_path, {name: content}), "diff", name, name)
    assert (finished.returncode, cause in finished.stderr) == (2, True), finished.stderr


def test_an_oversized_file_is_refused_unread(tmp_path):
    with open(tmp_path / "a.json", "wb") as sparse:
        sparse.truncate(4 * MAX_FILE_BYTES)
    assert "larger than the limit of 256 MiB" in capped(tmp_path, "diff", "a.json", "a.json").stderr


@pytest.mark.parametrize("form", ["text", "json", "html", "sarif"])
def test_a_break_at_the_deepest_allowed_level_is_reported(tmp_path, form):
    depth = MAX_NESTING - 10
    write_tree(tmp_path, {"old.json": nested_arrays(depth, "string"), "new.json": nested_arrays(depth, "integer")})
    finished = capped(tmp_path, "diff", "old.json", "new.json", "--format", form)
    assert (finished.returncode, finished.stderr) == (1, "")
