"""Calls the user's handlers, hooks and producers, and says where they failed."""

import inspect
import sysconfig
import traceback
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import Any

from restcompat.core.rule import Rule
from restcompat.pact.verify.errors import ProviderDownError, StepFailedError


def call(rule: Rule, part: str, function: Callable[..., Any], *arguments: object) -> Any:
    """Whatever goes wrong in `function` fails the interaction, as a finding of `rule` about `part`."""
    try:
        result = function(*arguments)
        if inspect.iscoroutine(result):
            result = _awaited(result)
    except (StepFailedError, ProviderDownError, KeyboardInterrupt):
        raise
    except BaseException as error:  # pytest.fail() and sys.exit() raise no Exception.
        raise StepFailedError(rule, f"raised {described(error)}", part) from None
    if inspect.isgenerator(result) or inspect.isasyncgen(result):
        raise StepFailedError(rule, "uses `yield`, so its body never ran; write a plain function", part)
    return result


def described(error: BaseException) -> str:
    """With the last line of the user's own code that led to it."""
    libraries = ("<frozen", str(Path(__file__).parent), *map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))
    own = [frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(libraries)]
    place = f" ({Path(own[-1].filename).name}:{own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"


def _awaited(coroutine: Coroutine[Any, Any, Any]) -> Any:
    import asyncio
    from concurrent.futures import ThreadPoolExecutor

    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return asyncio.run(coroutine)
    # An async test's own loop is waiting for us, and a thread can run only one.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()
