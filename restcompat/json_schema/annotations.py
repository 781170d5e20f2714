"""What is said about a value besides what it may be: its default, its deprecation, and which way it travels."""

from typing import Any

from restcompat.core.location import Direction
from restcompat.json_schema.keywords import COMPOSITION
from restcompat.json_schema.schema import Conjunction, Schema, conjuncts

HIDING_KEYWORD = {"request": "readOnly", "response": "writeOnly"}
_NOTES = ("default", "deprecated", "x-sunset", "xml")


def annotated(schemas: Conjunction) -> list[Schema]:
    """The schemas whose annotations hold for the value, outermost first. That includes the `X` of `X or null`."""
    seen: set[Schema] = set()
    found = list(conjuncts(schemas, seen))
    for schema in found:
        for keyword in ("anyOf", "oneOf"):
            if keyword in schema.keywords:
                branches = [branch for branch in schema.listed(keyword) if branch.keywords.get("type") != {"null"}]
                if len(branches) == 1:
                    found += conjuncts(branches, seen)
    return found


def notes_of(schemas: list[Schema]) -> dict[str, Any]:
    """Of those that say the same thing, the outermost counts."""
    return {note: it.keywords[note] for it in reversed(schemas) for note in _NOTES if note in it.keywords}


def is_hidden(schemas: Conjunction, direction: Direction) -> bool:
    """Whether a property with these schemas is left out of the values that travel this way."""
    keyword = HIDING_KEYWORD[direction]
    for schema in schemas:
        if len(schema.keywords) == 1 and "$ref" in schema.keywords:
            schema = schema.target()
        if keyword in schema.keywords:
            return True
        if not COMPOSITION.isdisjoint(schema.keywords) and any(keyword in it.keywords for it in annotated((schema,))):
            return True
    return False
