"""Tells you, before an API change ships, whether it breaks anyone.

The names in `__all__` are the whole public API. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from restcompat.core.errors import RestcompatError
from restcompat.core.levels import Impact, Level
from restcompat.core.version import __version__

if TYPE_CHECKING:
    from restcompat.api import Report, check, diff
    from restcompat.core.finding import Finding

__all__ = ["Finding", "Impact", "Level", "Report", "RestcompatError", "__version__", "check", "diff"]

_LAZY = {"Finding": "core.finding", "Report": "api", "check": "api", "diff": "api"}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
