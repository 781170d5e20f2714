"""How a target's program is to be run: by which interpreter, with which variables, for how long."""

import os
import shutil
import sys
from collections.abc import Collection, Iterator, Mapping
from importlib.util import find_spec
from typing import NamedTuple

from restcompat.files.disk import repository_of
from restcompat.files.document import Node
from restcompat.files.tree import File
from restcompat.language import Target, path_from

DEFAULT_TIMEOUT_SECONDS = 60

_FIXED_VARIABLES = {
    # FastAPI takes names from the order of a set.
    "PYTHONHASHSEED": "0",
    # Cached bytecode litters the project, and can hide an edit made within the same second.
    "PYTHONDONTWRITEBYTECODE": "1",
    "PYTHONIOENCODING": "utf-8",
}


class Launch(NamedTuple):
    folder: str
    python: str
    placeholders: Mapping[str, str]
    """The target's `env`."""
    seconds: float
    withheld: Collection[str] = ()
    """Variables of ours that it does not inherit."""

    def environment(self) -> dict[str, str]:
        folders = os.get_exec_path()
        # As if its virtual environment were active, so that a command finds the project's own tools.
        if (own := os.path.normpath(os.path.dirname(self.python))) not in folders:
            folders.insert(0, own)
        inherited = {name: value for name, value in os.environ.items() if name not in self.withheld}
        return {**inherited, "PATH": os.pathsep.join(folders), **_FIXED_VARIABLES, **self.placeholders}


def launch_of(target: Target) -> Launch:
    settings = target.settings
    variables, timeout, python = settings.get("env"), settings.get("timeout"), settings.get("python")
    if timeout and (type(timeout.value) not in (int, float) or not 0 < timeout.value < 1e9):
        raise timeout.mismatch("a number of seconds above zero")
    return Launch(
        folder=target.root.path,
        python=_named_python(target.root, python) if python else _project_python(target.root),
        placeholders={name: word_in(value) for name, value in variables.entries().items()} if variables else {},
        seconds=timeout.value if timeout else DEFAULT_TIMEOUT_SECONDS,
    )


def word_in(setting: Node) -> str:
    """An argument or a variable's value, which YAML may have read as a number or a boolean."""
    return str(setting.value).lower() if isinstance(setting.value, int | float) else setting.text()


def _named_python(root: File, setting: Node) -> str:
    """An interpreter's path, a virtual environment's folder, or a program on the PATH."""
    file = path_from(root, setting)
    # `.venv/bin/python` in a shared config must work on Windows too.
    environments = [file, file.parent.parent] if file.parent.name in ("bin", "Scripts") else [file]
    found = file.path if file.is_file() else next(_interpreters_in(environments), None)
    if found is None and "/" not in setting.value.replace("\\", "/"):
        found = shutil.which(setting.value.strip())
    if found is None:
        raise setting.error(f'"{setting.value}" is not an interpreter, a virtual environment or a program on the PATH')
    return found


def _project_python(root: File) -> str:
    folders, top = [root], repository_of(root) or root
    while folders[-1] != top:
        folders.append(folders[-1].parent)
    environments = [folder / name for folder in folders for name in (".venv", "venv")]
    environments += [root / active for active in [os.environ.get("VIRTUAL_ENV")] if active]
    if found := next(_interpreters_in(environments), None):
        return found
    # With a web framework beside it, restcompat is in the project's environment and not a separate tool.
    if find_spec("fastapi") or find_spec("django"):
        return sys.executable
    return shutil.which("python3") or shutil.which("python") or sys.executable


def _interpreters_in(environments: list[File]) -> Iterator[str]:
    for environment in environments:
        for program in ("bin/python", "Scripts/python.exe"):
            if (environment / program).is_file():
                yield (environment / program).path
