"""The keys that no comparison reads: documentation, extensions, and whatever is unknown or malformed."""

from collections.abc import Collection, Iterator
from typing import Any

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.core.values import describe_change, quoted
from restcompat.openapi import rules
from restcompat.openapi.description import Part
from restcompat.openapi.grammar import METHODS

_DOCUMENTATION_KEYS = frozenset(
    {"description", "summary", "title", "example", "examples", "externalDocs", "tags", "links", "info"}
)

_CONTAINERS: dict[str, type] = {
    **dict.fromkeys(("parameters", "servers"), list),
    **dict.fromkeys(("requestBody", "responses", "callbacks", "content", "headers", "encoding", *METHODS), dict),
}


def compare_leftovers(old: Part, new: Part, understood: Collection[str], where: Location) -> Iterator[Finding]:
    before, after = _leftovers(old, understood), _leftovers(new, understood)
    # What `==` overlooks (1 against true) is still found as a change of layout.
    if before == after:
        return
    for key in sorted(before.keys() | after.keys()):
        if before.get(key) != after.get(key):
            subject = f"{where.subject}/{key}" if where.subject else key
            place = (
                Location(subject, new.child(key)) if key in after else Location(subject, old.child(key), "canonical")
            )
            changed = annotation_changed if is_annotation(key) or new.steps == ("info",) else _unclassified
            yield changed(key, before.get(key), after.get(key), place)


def is_annotation(key: str) -> bool:
    return key in _DOCUMENTATION_KEYS or key.startswith("x-")


def annotation_changed(key: str, old: Any, new: Any, where: Location) -> Finding:
    rule = rules.EXTENSION_CHANGED if key.startswith("x-") else rules.DOCUMENTATION_CHANGED
    verb = "was added" if old is None else "was removed" if new is None else "changed"
    old, new = _brief(old), _brief(new)
    if old is not None and new is not None:
        verb = f"went from {quoted(old)} to {quoted(new)}"
    return rule.at(where, old=old, new=new, key=key, verb=verb)


def _unclassified(key: str, old: Any, new: Any, where: Location) -> Finding:
    if old is None or new is None:
        difference = f"it is new, as {quoted(new, 40)}" if old is None else "it is gone"
    else:
        difference = describe_change(old, new)
    return rules.UNCLASSIFIED_CHANGE.at(where, old=old, new=new, key=key, difference=difference)


def _leftovers(part: Part, understood: Collection[str]) -> dict[str, Any]:
    # At Swagger's top, `parameters` is a section of components.
    is_top = not part.steps
    return {
        key: value
        for key, value in part.mapping.items()
        if key not in understood
        or (key in _CONTAINERS and type(value) is not _CONTAINERS[key] and value and not is_top)
    }


def _brief(value: Any) -> Any:
    """Whole examples and long texts would swell a report."""
    return None if isinstance(value, dict | list) or len(str(value)) > 70 else value
