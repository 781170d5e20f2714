"""Media types, as in a Content-Type or Accept header."""

from functools import lru_cache
from typing import NamedTuple

_TEXT_SYNTAXES = ("json", "xml", "x-www-form-urlencoded", "javascript", "graphql", "yaml", "x-yaml", "x-ndjson")


class MediaType(NamedTuple):
    """All in lower case, but for the values of parameters."""

    type: str
    subtype: str
    parameters: tuple[tuple[str, str], ...]

    @property
    def essence(self) -> str:
        return f"{self.type}/{self.subtype}"

    @property
    def syntax(self) -> str:
        """`json` for both `application/json` and `application/hal+json`."""
        return self.subtype.rpartition("+")[2]

    @property
    def is_json(self) -> bool:
        return self.syntax == "json"

    @property
    def is_text(self) -> bool:
        return self.type == "text" or self.syntax in _TEXT_SYNTAXES

    def parameter(self, name: str) -> str | None:
        return dict(self.parameters).get(name)


@lru_cache(maxsize=1024)
def parse_media_type(text: str) -> MediaType:
    essence, *rest = text.split(";")
    kind, _, subtype = essence.strip().lower().partition("/")
    pairs = (parameter.partition("=") for parameter in rest if parameter.strip())
    return MediaType(kind, subtype, tuple((name.strip().lower(), value.strip().strip('"')) for name, _, value in pairs))
