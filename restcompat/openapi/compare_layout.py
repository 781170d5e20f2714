"""Says where two descriptions that mean the same are written differently."""

from collections.abc import Iterator

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.core.values import counted, quoted
from restcompat.files.document import Steps
from restcompat.openapi import rules
from restcompat.openapi.description import Description
from restcompat.openapi.grammar import OPERATION_KEYS, WEBHOOK_KEYS, kind_at
from restcompat.openapi.leftovers import annotation_changed, is_annotation
from restcompat.openapi.snapshot import ABSENT, differences

_OPERATION_HOLDERS = ("x-ms-paths", *WEBHOOK_KEYS, *OPERATION_KEYS)


def compare_layout(old: Description, new: Description) -> Iterator[Finding]:
    """One finding if their snapshots differ, for the first place that isn't mere documentation if there is one."""
    found = list(differences(old.value, new.value))
    if not found:
        return
    steps, before, after = min(found, key=lambda difference: _annotation_depth(difference[0]) is not None)
    depth = _annotation_depth(steps)
    subject = "/".join(str(step).strip("/") for step in steps[:depth])
    if after is ABSENT:
        where = Location(subject, old.origin_of(steps), "canonical")
    else:
        where = Location(subject, new.origin_of(steps))
    if depth is not None:
        earlier, later = (None if value is ABSENT else value for value in (before, after))
        yield annotation_changed(str(steps[depth - 1]), earlier, later, where)
        return
    if before is ABSENT or after is ABSENT:
        difference = f"{quoted(steps[-1])} is {'new' if before is ABSENT else 'gone'}"
    else:
        difference = f"{quoted(before, 40)} became {quoted(after, 40)}"
    more = f" (with {counted(len(found) - 1, 'more difference')})" if len(found) > 1 else ""
    yield rules.LAYOUT_CHANGED.at(where, difference=difference + more)


def _annotation_depth(steps: Steps) -> int | None:
    """How many steps lead to the documentation or extension that holds this place, if one does."""
    for depth, step in enumerate(steps):
        holder = kind_at(steps[:depth])
        is_keyword = isinstance(step, str) and holder is not None and not holder.endswith("{}")
        if is_keyword and is_annotation(str(step)) and step not in _OPERATION_HOLDERS:
            return depth + 1
    return None
