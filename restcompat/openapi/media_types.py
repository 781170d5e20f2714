"""Media types and their ranges."""

from functools import lru_cache
from typing import NamedTuple

_TYPED_SYNTAXES = ("json", "yaml", "cbor", "msgpack", "*")


class MediaType(NamedTuple):
    """In lower case, and without the usual `charset=utf-8`."""

    type: str
    subtype: str
    parameters: frozenset[str]

    def __str__(self) -> str:
        return "; ".join([f"{self.type}/{self.subtype}", *sorted(self.parameters)])

    def covers(self, other: "MediaType") -> bool:
        """Whether all that is `other` is this too."""
        subtype_fits = self.subtype == other.subtype or (
            self.subtype.startswith("*") and other.subtype.endswith(self.subtype[1:])
        )
        return self.type in ("*", other.type) and subtype_fits and self.parameters <= other.parameters

    def is_syntax_of(self, other: "MediaType") -> bool:
        """As `application/json` is of `application/problem+json`."""
        return self.type == other.type and other.subtype.endswith(f"+{self.subtype}")

    @property
    def specificity(self) -> tuple[bool, bool, bool, int]:
        return self.type != "*", self.subtype != "*", "*" not in self.subtype, len(self.parameters)

    @property
    def keeps_types(self) -> bool:
        """Whether it tells a number from a string, as JSON does and a form does not."""
        return "json" in self.subtype or (self.type in ("application", "*") and self.subtype.endswith(_TYPED_SYNTAXES))


@lru_cache(maxsize=1024)
def media_type_of(text: str) -> MediaType:
    essence, *parameters = text.lower().replace('"', "").replace(" ", "").split(";")
    main, _, subtype = essence.partition("/")
    return MediaType(main, subtype or "*", frozenset(parameters) - {"", "charset=utf-8", "charset=utf8"})
