"""A deadline that long loops and regular expressions consult, without every function passing it on."""

import math
from collections.abc import Callable
from contextvars import ContextVar
from time import perf_counter
from typing import TypeVar

Result = TypeVar("Result")

_deadline = ContextVar("deadline", default=math.inf)


class OutOfTimeError(Exception):
    """The work was given up at its deadline."""


def run_until(deadline: float, work: Callable[..., Result], *arguments: object) -> Result:
    """`deadline` is a reading of `perf_counter`."""
    outer = _deadline.set(deadline)
    try:
        return work(*arguments)
    finally:
        _deadline.reset(outer)


def check_time() -> float:
    """The seconds that are left. Raises `OutOfTimeError` when there are none."""
    left = _deadline.get() - perf_counter()
    if left <= 0:
        raise OutOfTimeError
    return left
