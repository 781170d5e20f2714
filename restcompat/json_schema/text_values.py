"""Values that travel as text, where `1`, `"1"` and `[1]` look alike."""

import json
import re
from typing import Any

from restcompat.json_schema.meaning import meaning_of
from restcompat.json_schema.pairs import Mode
from restcompat.json_schema.schema import Conjunction
from restcompat.json_schema.validation import accepts


def receives(schemas: Conjunction, value: Any, mode: Mode) -> bool | None:
    """Whether the schemas accept the value, in any way that they could read it off the wire."""
    verdicts = [accepts(schemas, reading, mode.direction) for reading in _readings(schemas, value, mode)]
    return True if any(verdicts) else None if None in verdicts else False


def _readings(schemas: Conjunction, value: Any, mode: Mode) -> list[Any]:
    if mode.wire == "json" or value is None or isinstance(value, dict):
        return [value]
    if isinstance(value, list):
        return [value, list(map(as_text, value)), list(map(_parsed, value))]
    scalars = [value, as_text(value), _parsed(value)]
    arrays = meaning_of(schemas).open.get("array", ())
    expects_list = any("type" in shape.said or "items" in shape.said for shape, _ in arrays)
    return scalars + [[scalar] for scalar in scalars if expects_list]


def as_text(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, int | float) else value


def _parsed(value: Any) -> Any:
    is_literal = isinstance(value, str) and re.fullmatch(r"true|false|-?(0|[1-9][0-9]{0,30})(\.[0-9]+)?", value)
    return json.loads(value) if is_literal else value
