"""What a caller hands to the comparison: two documents, and the places where their schemas are used."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from restcompat.core.location import Direction, Origin
from restcompat.files.document import Steps
from restcompat.json_schema.references import Placed

Wire = Literal["json", "text", "text-body"]


class SchemaDocument(NamedTuple):
    """One version: raw JSON whose every `$ref` is local, with schemas in whatever dialect they were written."""

    root: Any
    origin_of: Callable[[Steps], Origin | None] = lambda steps: None
    """Where the user wrote the value at these steps, or at the last of them that exists. Called once a finding."""


class Use(NamedTuple):
    """One place where values travel: a body, a parameter, a header or a configuration.

    A schema may be one that the caller made up, such as an object of Swagger's form parameters; its steps then lead
    to the nearest thing that the user wrote. An absent schema is `{}`.
    """

    old: Placed
    new: Placed
    direction: Direction
    """`request` where the new schema must accept all that the old did; `response` for the reverse."""
    subject: str
    """Starts the subject of a change in an inline schema. A change behind a `$ref` has the component's name."""
    used_by: str = ""
    """The operation, for the `used_by` of each finding that it reaches."""
    wire: Wire = "json"
    """`text` for parameters and headers, where a number is a string too, and a scalar a list of one. `text-body` for
    a body that isn't JSON, which is the same inside, and as a whole is a string whatever its type."""
    omissible: bool = False
    """An optional parameter: the schema's own `default` says what leaving it out means, so changing that breaks."""
