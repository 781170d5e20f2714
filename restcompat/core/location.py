"""Where a change is: in the contract, and in the file that the user edits."""

from typing import Literal, NamedTuple, Protocol

Side = Literal["canonical", "current"]
Direction = Literal["request", "response"]


class Origin(Protocol):
    """A place in a file. `line` is read only for a finding or an error, so it may be worked out lazily."""

    @property
    def file(self) -> str: ...

    @property
    def line(self) -> int | None: ...


class Position(NamedTuple):
    """An origin whose line is already known."""

    file: str
    line: int | None = None


class Source(NamedTuple):
    """The file and line that a finding points at."""

    side: Side
    file: str
    line: int | None


class Location(NamedTuple):
    """What a comparison carries down as it descends. `where / "name"` extends the subject."""

    subject: str = ""
    origin: Origin | None = None
    side: Side = "current"
    direction: Direction | None = None

    def __truediv__(self, step: str) -> "Location":
        return Location(f"{self.subject}/{step}", self.origin, self.side, self.direction)

    def found_at(self, origin: Origin | None, side: Side = "current") -> "Location":
        """Points at `origin`; without one, the enclosing origin stands."""
        return self if origin is None else Location(self.subject, origin, side, self.direction)

    def source(self) -> Source | None:
        return None if self.origin is None else Source(self.side, self.origin.file, self.origin.line)
