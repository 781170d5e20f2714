"""Reading the settings of a matcher or a generator, as the pact has them."""

from collections.abc import Mapping
from typing import Any

from restcompat.core.values import quoted

Settings = Mapping[str, Any]


class UnusableError(Exception):
    """A rule or a generator makes no sense. The text says why. The rest of its pact can still be served."""


def text_in(settings: Settings, key: str, default: str | None = None) -> str:
    value = default if settings.get(key) is None else settings[key]
    if not isinstance(value, str):
        raise _wrong(key, value, "text")
    return value


def integer_in(settings: Settings, key: str, default: int | None = None) -> int:
    value = default if settings.get(key) is None else settings[key]
    if isinstance(value, str) and len(value) < 20 and value.removeprefix("-").isdecimal():
        return int(value)
    if type(value) is not int:
        raise _wrong(key, value, "a whole number")
    return value


def mapping_in(settings: Settings, key: str) -> Settings:
    value = settings.get(key) or {}
    if not isinstance(value, dict):
        raise _wrong(key, value, "a mapping")
    return value


def mappings_in(settings: Settings, key: str) -> list[Settings]:
    value = settings.get(key)
    if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
        raise _wrong(key, value, "a list of mappings")
    return value


def _wrong(key: str, value: Any, wanted: str) -> UnusableError:
    return UnusableError(f'"{key}" must be {wanted}, but is {"missing" if value is None else quoted(value, 40)}')
