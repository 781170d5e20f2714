"""Saying where contract files differ, when nothing can judge what that means."""

from collections.abc import Iterator
from hashlib import sha256
from itertools import zip_longest
from typing import Any

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.core.values import counted, quoted, same_value
from restcompat.files.document import Document, Node, Steps
from restcompat.openapi.snapshot import ABSENT, differences, render
from restcompat.pacto import rules
from restcompat.pacto.model import MAIN, Files


def changed_paths(old: Files, new: Files) -> list[str]:
    return [
        path
        for path in sorted(old.keys() | new.keys())
        if path not in old or path not in new or not same_value(old[path].value, new[path].value)
    ]


def compare_unjudged(interface: str, old: Files, new: Files, reason: str) -> Iterator[Finding]:
    for path in changed_paths(old, new):
        before, after = old.get(path), new.get(path)
        if before and after:
            steps, change = _first_difference(before.value, after.value)
            origin = Node(after, steps, None)
        else:
            origin, change = new[MAIN].root, f"it {'now' if after else 'no longer'} refers to {quoted(path)}"
        where = Location(f"interfaces/{interface}" if path == MAIN else f"interfaces/{interface}/{path}", origin)
        yield rules.CONTRACT_CONTENT_CHANGED.at(
            where, old=_digest(before), new=_digest(after), name=quoted(interface), reason=reason, change=change
        )


def _first_difference(old: Any, new: Any) -> tuple[Steps, str]:
    if _is_text(old) and _is_text(new):
        # One inserted line shifts all the rest, so counting further differences would mislead.
        pairs = enumerate(zip_longest(old, new, fillvalue=ABSENT))
        index, (before, after) = next((index, pair) for index, pair in pairs if not same_value(*pair))
        return (index,), _in_words(before, after)
    (steps, before, after), *rest = differences(old, new)
    place = f"{quoted('/'.join(map(str, steps)))}: " if steps else ""
    more = f" (with {counted(len(rest), 'more difference')})" if rest else ""
    return steps, place + _in_words(before, after) + more


def _is_text(content: Any) -> bool:
    return isinstance(content, list) and all(isinstance(line, str) for line in content)


def _in_words(before: Any, after: Any) -> str:
    return " became ".join("nothing" if value is ABSENT else quoted(value) for value in (before, after))


def _digest(file: Document | None) -> str | None:
    return sha256(render({"content": file.value})).hexdigest()[:16] if file else None
