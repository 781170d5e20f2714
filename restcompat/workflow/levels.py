"""Reads a level, and decides which source's level counts."""

import os
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.core.levels import Level, rank
from restcompat.files.document import Node
from restcompat.workflow.properties import LEVEL_PROPERTY, personal_properties

LEVEL_VARIABLE = "RESTCOMPAT_LEVEL"
_CHOICES = "equivalent, backwards, ignore or off"


class ChosenLevel(NamedTuple):
    level: Level
    source: str
    from_flag: bool = False


DEFAULT = ChosenLevel(Level.BACKWARDS, "default")


def level_in(setting: Node) -> ChosenLevel:
    """The level that a config or properties file sets."""
    level = _parse(str(setting.value))
    if level is None:
        raise setting.error(f'unknown level "{setting.value}"; choose {_CHOICES}')
    return ChosenLevel(level, setting.file)


def level_given(word: str, source: str, *, from_flag: bool = True) -> ChosenLevel:
    level = _parse(word)
    if level is None:
        raise RestcompatError(f'unknown level "{word}" from {source}; choose {_CHOICES}')
    return ChosenLevel(level, source, from_flag)


def callers_level(flag: str | None, properties: Mapping[str, str]) -> ChosenLevel | None:
    """The level that outranks the project's own: from flags, the environment or the home folder."""
    if flag is not None:
        return level_given(flag, "--level")
    if LEVEL_PROPERTY in properties:
        return level_given(properties[LEVEL_PROPERTY], f"-P {LEVEL_PROPERTY}")
    if word := os.environ.get(LEVEL_VARIABLE, "").strip():
        return level_given(word, LEVEL_VARIABLE, from_flag=False)
    personal = personal_properties().get(LEVEL_PROPERTY)
    return level_in(personal) if personal else None


def strictest_of(levels: Iterable[ChosenLevel]) -> ChosenLevel:
    return max(levels, key=lambda chosen: rank(chosen.level))


def for_pull_request(chosen: ChosenLevel) -> ChosenLevel:
    """A pull request differs from its base by design, so only a flag can demand `equivalent` of it."""
    if chosen.level is Level.EQUIVALENT and not chosen.from_flag:
        return ChosenLevel(Level.BACKWARDS, f"{chosen.source}, whose equivalent means backwards under --against")
    return chosen


def _parse(word: str) -> Level | None:
    try:
        return Level(word.strip().lower().replace("-", "_"))
    except ValueError:
        return None
