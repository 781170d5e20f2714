"""One way in which a value fails its schema."""

from typing import Any, NamedTuple

from restcompat.core.values import quoted
from restcompat.files.document import Steps
from restcompat.json_schema.references import Placed


class Problem(NamedTuple):
    part: Placed
    """The schema that holds the keyword."""
    keyword: str
    value: Any
    complaint: str
    """Goes on from the value, as in `must be of type string`."""
    member: str | None = None
    """The property that is missing or surplus."""
    path: Steps = ()
    """From the whole value to `value`. For a missing or surplus property, that is the object."""
    causes: tuple["Problem", ...] = ()
    """Why each alternative of a union fails."""

    def below(self, step: str | int) -> "Problem":
        return self._replace(path=(step, *self.path))

    def __str__(self) -> str:
        names: dict[type, str] = {dict: "the object", list: "the array"}
        return f"{names.get(type(self.value)) or quoted(self.value, 60)} {self.complaint}"
