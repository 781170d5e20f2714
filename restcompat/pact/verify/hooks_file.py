"""Loads the file that `--hooks` names."""

import runpy
import sys
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path

from restcompat.core.errors import RestcompatError
from restcompat.files.tree import File
from restcompat.pact.verify.calls import described
from restcompat.pact.verify.hooks import Hooks


def load_hooks(file: File) -> Hooks:
    """Runs a Python file, which may import what lies beside it or in the working folder."""
    if not file.is_file():
        raise file.error("is a folder, but --hooks needs a Python file" if file.exists() else file.why_missing())
    sys.path[:0] = [file.parent.path, str(Path.cwd())]
    try:
        names = runpy.run_path(file.path, run_name=Path(file.path).stem)
    except SyntaxError as error:
        raise RestcompatError(f"is not valid Python: {error.msg}", file=error.filename, line=error.lineno) from None
    except (Exception, SystemExit) as error:
        raise file.error(f"could not be run: {described(error)}") from None
    hooks = Hooks(*(names.get(name) for name in Hooks._fields))
    _refuse_slips(hooks, names.keys(), file)
    return hooks


def _refuse_slips(hooks: Hooks, names: Collection[str], file: File) -> None:
    """A misspelt hook would never run, and nothing would say so."""
    absent = [name for name, hook in hooks._asdict().items() if hook is None]
    for name in absent:
        for slip in get_close_matches(name, set(names) - set(Hooks._fields), n=1, cutoff=0.9):
            raise file.error(f'is "{slip}" a slip for "{name}"? If not, give it a less similar name')
    if len(absent) == len(hooks):
        raise file.error(f"defines none of: {', '.join(Hooks._fields)}")
