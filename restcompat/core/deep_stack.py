"""Room to recurse, for long chains of models."""

import sys
import threading
from collections.abc import Callable
from typing import TypeVar

from restcompat.core.errors import RestcompatError

Result = TypeVar("Result")

# Address space only: pages are touched as the recursion reaches them. Windows refuses 256 MiB and more.
_STACK_BYTES = 255 * 1024 * 1024
_FRAMES = 150_000


def with_deep_stack(work: Callable[[], Result]) -> Result:
    """Runs `work` on a thread with a large stack. An interrupt abandons it, so it must not write files."""
    outcome: list[Result] = []
    failure: list[BaseException] = []

    def run() -> None:
        try:
            outcome.append(work())
        except RecursionError:
            failure.append(RestcompatError("the input is nested or chained too deeply to follow"))
        except BaseException as error:
            failure.append(error)

    usual_frames = sys.getrecursionlimit()
    usual_stack = threading.stack_size(_STACK_BYTES)
    sys.setrecursionlimit(max(usual_frames, _FRAMES))
    worker = threading.Thread(target=run, daemon=True)
    try:
        worker.start()
    finally:
        threading.stack_size(usual_stack)
    worker.join()
    sys.setrecursionlimit(usual_frames)
    if failure:
        raise failure[0]
    return outcome[0]
