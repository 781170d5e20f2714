"""Helpers that tests of every package share."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parent.parent
SHARED_DATA = Path(os.environ.get("RESTCOMPAT_TEST_DATA", REPOSITORY.parent / "shared" / "data"))

needs_shared_data = pytest.mark.skipif(not SHARED_DATA.is_dir(), reason="the outside test data is absent")


def shared_lines(relative):
    """The records of a JSON Lines file in the outside data; none where that is absent."""
    path = SHARED_DATA / relative
    return [json.loads(line) for line in path.read_text("utf-8").split("\n") if line] if path.exists() else []


def write_tree(folder, files):
    """Writes text, bytes or JSON values below `folder`, by relative path."""
    for relative, content in files.items():
        path = Path(folder, relative)
        path.parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, str | bytes) else json.dumps(content, indent=2)
        path.write_bytes(text.encode() if isinstance(text, str) else text)
    return Path(folder)


def restcompat(*arguments, cwd=None, env=None, timeout=120):
    """Runs the command line as a user does, in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "restcompat", *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, **(env or {})},
        capture_output=True,
        encoding="utf-8",
        timeout=timeout,
        check=False,
    )
