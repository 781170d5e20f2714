"""Schemas that apply to the very same value as the one that holds them, as under `allOf` or `if`."""

from restcompat.json_schema.keywords import APPLIED_IN_PLACE
from restcompat.json_schema.schema import Schema


def all_in_place(schema: Schema) -> list[Schema]:
    """The schema itself, and all that it may apply to its value."""
    known, key = schema.version.derived, (all_in_place, schema)
    found: list[Schema] | None = known.get(key)
    if found is None:
        found = known[key] = [schema]
        seen = {schema}
        for holder in found:
            fresh = [inner for inner in _held_in_place(holder) if inner not in seen]
            seen.update(fresh)
            found += fresh
    return found


def leads_to_a_circle(schema: Schema) -> bool:
    if APPLIED_IN_PLACE.isdisjoint(schema.keywords):
        return False
    known, key = schema.version.derived, (leads_to_a_circle, schema)
    if key not in known:
        # None stands for a schema that is still being followed. Every way on is followed, to find every head.
        known[key] = None
        onward = [leads_to_a_circle(inner) for inner in _held_in_place(schema)]
        known[key] = any(onward)
    elif known[key] is None:
        known[heads_a_circle, schema] = True
    return known[key] is not False


def heads_a_circle(schema: Schema) -> bool:
    """One schema in each circle does."""
    return leads_to_a_circle(schema) and (heads_a_circle, schema) in schema.version.derived


def _held_in_place(schema: Schema) -> list[Schema]:
    keywords = schema.keywords
    return [
        *([schema.target()] if "$ref" in keywords else []),
        *(child for keyword in ("allOf", "anyOf", "oneOf") for child in schema.listed(keyword)),
        *(schema.child(keyword) for keyword in ("not", "if", "then", "else") if keyword in keywords),
        *(schema.child("dependentSchemas", name) for name in keywords.get("dependentSchemas", ())),
    ]
