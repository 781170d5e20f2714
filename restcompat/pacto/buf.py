"""Running buf, from the extra `grpc`, on copies of `.proto` files.

It is given our own configuration, which names no remote module or plugin, so it makes no network call.
"""

import json
import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.core.location import Position
from restcompat.files.relative_paths import leaves_folder, portable_path
from restcompat.pacto.model import MAIN, Protobuf

TIMEOUT_SECONDS = 120

# PACKAGE is buf's strictest set that lets a definition move from one file to another.
_CONFIG = json.dumps({"version": "v2", "breaking": {"use": ["PACKAGE"]}})
_MAIN_COPY = "pacto_contract.proto"
_FOUND_PROBLEMS = 100


class Annotation(NamedTuple):
    rule: str
    message: str
    origin: Position


def is_installed() -> bool:
    return _program() is not None


def compile_faults(protobuf: Protobuf) -> list[Annotation]:
    return _run(["build"], protobuf)


def breaking_changes(old: Protobuf, new: Protobuf) -> list[Annotation]:
    return _run(["breaking", "--against", "../old", "--against-config", _CONFIG], new, old)


def _program() -> str | None:
    """The extra installs it beside our own command, which need not be on the PATH."""
    return shutil.which("buf", path=os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")]))


def _run(arguments: list[str], new: Protobuf, old: Protobuf | None = None) -> list[Annotation]:
    with tempfile.TemporaryDirectory(prefix="restcompat-") as scratch:
        _copy(new, Path(scratch, "new"))
        if old:
            _copy(old, Path(scratch, "old"))
        try:
            finished = subprocess.run(
                [str(_program()), *arguments, "--config", _CONFIG, "--error-format", "json"],
                cwd=Path(scratch, "new"),
                env={**os.environ, "BUF_CACHE_DIR": os.path.join(scratch, "cache")},
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=TIMEOUT_SECONDS,
                check=False,
            )
        except subprocess.TimeoutExpired:
            raise RestcompatError(f"buf did not finish in {TIMEOUT_SECONDS} seconds") from None
    lines = [line for line in f"{finished.stdout}\n{finished.stderr}".split("\n") if line.startswith("{")]
    if finished.returncode != (_FOUND_PROBLEMS if lines else 0):
        raise new.files[MAIN].file.error(f"buf failed: {finished.stderr.strip()}")
    return [_annotation(line, new) for line in lines]


def _copy(protobuf: Protobuf, folder: Path) -> None:
    for name, content in protobuf.files.items():
        path = _MAIN_COPY if name == MAIN else portable_path(name)
        if leaves_folder(path) or not path.endswith(".proto"):
            raise content.root.error(f'"{name}" is not the name of a .proto file in the bundle')
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes("\n".join(content.value).encode(errors="replace"))


def _annotation(line: str, new: Protobuf) -> Annotation:
    said = json.loads(line)
    main = new.files[MAIN]
    source = new.files.get(portable_path(said.get("path", "")), main)
    message = said["message"].replace(_MAIN_COPY, "the contract")
    return Annotation(
        said["type"], message, Position(str(source.file), source.line_of((said.get("start_line", 1) - 1,)))
    )
