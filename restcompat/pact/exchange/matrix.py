"""The question that can-i-deploy asks, and its answer."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class VersionChoice(NamedTuple):
    """One version of an application: by its number, else the latest, of a branch or tag if one is named."""

    application: str
    number: str | None = None
    branch: str | None = None
    tag: str | None = None
    main_branch: bool = False


class Question(NamedTuple):
    """Can these versions, together, join those in an environment (or the latest ones with a tag)?"""

    versions: tuple[VersionChoice, ...]
    environment: str | None = None
    tag: str | None = None
    ignored: tuple[VersionChoice, ...] = ()
    """One without a number stands for every version."""


class Row(NamedTuple):
    """One consumer version beside one provider version."""

    consumer: str
    consumer_version: str | None
    provider: str
    provider_version: str | None
    success: bool | None
    """None while it is unknown."""
    ignored: bool = False
    result: str | None = None
    """What the verdict rests on: a link to a broker's page, or words."""
    details: tuple[str, ...] = ()


class Notice(NamedTuple):
    type: str
    text: str


class Matrix(NamedTuple):
    deployable: bool | None
    unknown: int
    rows: tuple[Row, ...]
    notices: tuple[Notice, ...]
    document: Mapping[str, Any]
    """The whole answer in the Pact Broker's JSON shape."""
