"""The user's own code in a verification: loading it, and calling it."""

import inspect
import runpy
import sys
import traceback
from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.core.rule import Rule
from restcompat.files.tree import File
from restcompat.pact.verify.values import ProviderRequest, ProviderResponse, ProviderState

StateHandler = Callable[[ProviderState], Any]
States = Mapping[str, StateHandler] | StateHandler | str
"""Handlers by state name, one handler for all states, or a URL."""
RequestFilter = Callable[[ProviderRequest, Callable[[ProviderRequest], ProviderResponse]], ProviderResponse]
Producers = Mapping[str, Callable[..., Any]]


class Hooks(NamedTuple):
    states: States | None = None
    before_each: Callable[[], object] | None = None
    after_each: Callable[[], object] | None = None
    request_filter: RequestFilter | None = None
    messages: Producers | None = None


class StepFailedError(Exception):
    """Fails one interaction, with a finding of `rule`."""

    def __init__(self, rule: Rule, cause: str, part: str = "", place: str = "") -> None:
        super().__init__(cause)
        self.rule = rule
        self.part = part
        """What failed, in words."""
        self.place = place
        """The way from the interaction to what did not match, such as `.response.body.id`."""


class ProviderDownError(RestcompatError):
    """Ends the whole run."""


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
        raise file.error(f"could not be run: {_described(error)}") from None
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


def refuse_unusable(hooks: Hooks) -> None:
    for name, hook in hooks._asdict().items():
        if hook is None or (name == "states" and isinstance(hook, str)):
            continue
        if name in ("states", "messages") and isinstance(hook, Mapping):
            for key, function in hook.items():
                if not callable(function):
                    raise RestcompatError(f"{name}[{key!r}] must be a function, but is a {type(function).__name__}")
        elif name == "messages" or not callable(hook):
            expected = "a mapping of descriptions to functions" if name == "messages" else "a function"
            raise RestcompatError(f"{name} must be {expected}, but is a {type(hook).__name__}")


def call(rule: Rule, part: str, function: Callable[..., Any], *arguments: object) -> Any:
    """Whatever goes wrong in `function` fails the interaction, as a finding of `rule` about `part`."""
    try:
        result = function(*arguments)
        if inspect.iscoroutine(result):
            import asyncio

            result = asyncio.run(result)
    except (StepFailedError, ProviderDownError, KeyboardInterrupt):
        raise
    except BaseException as error:  # pytest.fail() and sys.exit() raise no Exception.
        raise StepFailedError(rule, f"raised {_described(error)}", part) from None
    if inspect.isgenerator(result) or inspect.isasyncgen(result):
        raise StepFailedError(rule, "uses `yield`, so its body never ran; write a plain function", part)
    return result


def _described(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}:{frame.lineno})"
