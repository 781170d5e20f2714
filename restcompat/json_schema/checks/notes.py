"""What is said about a value and admits or refuses none: its default, its deprecation, and its XML."""

from collections.abc import Iterator
from typing import Any

from restcompat.core.values import same_value
from restcompat.json_schema import rules
from restcompat.json_schema.annotations import annotated, notes_of
from restcompat.json_schema.lifecycle import deprecation_changes
from restcompat.json_schema.pairs import Change, Schemas, change
from restcompat.json_schema.places import Place, place_of
from restcompat.json_schema.schema import Schema
from restcompat.json_schema.text_values import as_text
from restcompat.json_schema.wording import both_values


def check_notes(pair: Schemas) -> Iterator[Change]:
    old, new = annotated(pair.old), annotated(pair.new)
    before, after = notes_of(old), notes_of(new)
    if not before and not after:
        return

    def place(keyword: str) -> Place:
        return place_of(old, new, pair.new[-1], keyword)

    defaults = before.get("default"), after.get("default")
    if not same_value(*defaults) and (pair.mode.wire == "json" or not same_value(*map(as_text, defaults))):
        yield change(rules.DEFAULT_CHANGED, place("default"), pair.mode.omissible, **both_values(*defaults))
    if pair.mode.may_be_xml:
        markups = _markup(old, before), _markup(new, after)
        if not same_value(*markups):
            yield change(rules.XML_CHANGED, place("xml"), True, **both_values(*markups))
    for rule, impact, details in deprecation_changes(before, after):
        keyword = "x-sunset" if rule is rules.SUNSET_CHANGED else "deprecated"
        yield Change(rule, place(keyword), impact, {"thing": "the value", **details})


def _markup(schemas: list[Schema], notes: dict[str, Any]) -> dict[str, Any] | None:
    """What `xml` changes on the wire. A prefix is no part of a name, and an element is named after its place anyway."""
    markup = {key: notes.get("xml", {}).get(key) for key in ("name", "namespace", "attribute", "wrapped")}
    if markup["name"] == schemas[0].subject.removesuffix("/[]").rpartition("/")[2]:
        del markup["name"]
    return {key: value for key, value in markup.items() if value} or None
