"""What is said about a value and admits or refuses none: its default, and its deprecation."""

from collections.abc import Iterator
from typing import Any

from restcompat.core.values import quoted, same_value
from restcompat.json_schema import rules
from restcompat.json_schema.annotations import annotated, notes_of
from restcompat.json_schema.lifecycle import deprecation_changes
from restcompat.json_schema.pairs import Change, Schemas, change
from restcompat.json_schema.places import Place, place_of
from restcompat.json_schema.text_values import as_text


def check_notes(pair: Schemas) -> Iterator[Change]:
    old, new = annotated(pair.old), annotated(pair.new)
    before, after = notes_of(old), notes_of(new)
    if not before and not after:
        return

    def place(keyword: str) -> Place:
        return place_of(old, new, pair.new[-1], keyword)

    defaults = before.get("default"), after.get("default")
    if not same_value(*defaults) and (pair.mode.wire == "json" or not same_value(*map(as_text, defaults))):
        yield change(rules.DEFAULT_CHANGED, place("default"), pair.mode.omissible, **_both(*defaults))
    for rule, impact, details in deprecation_changes(before, after):
        keyword = "x-sunset" if rule is rules.SUNSET_CHANGED else "deprecated"
        yield Change(rule, place(keyword), impact, {"thing": "the value", **details})


def _both(old: Any, new: Any) -> dict[str, Any]:
    before, after = ("none" if value is None else quoted(value) for value in (old, new))
    return {"old": old, "new": new, "before": before, "after": after}
