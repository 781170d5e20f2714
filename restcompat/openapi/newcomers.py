"""The components that bundling adds to a document, for what other files hold."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from restcompat.files.document import Document, Node, Steps
from restcompat.files.tree import File
from restcompat.json_schema.references import pointer_to

Grafts = dict[int, tuple[Any, Node]]
"""Each container that came from elsewhere, by identity, with the place where the user wrote it."""

UNNAMED = ""
"""The text of a reference whose component has no name yet."""

_PATH_ITEMS = ("components", "x-pathItems")


class _Newcomer(NamedTuple):
    source: Node
    kind: str
    referrers: list[tuple[dict[str, Any], str]]


class Newcomers:
    """Names are given last, so that they don't depend on the order of keys."""

    def __init__(self, sections: Mapping[str, Steps], folder: File, grafts: Grafts) -> None:
        self._sections = sections
        self._folder = folder
        self._grafts = grafts
        self._known: dict[tuple[Document, Steps], _Newcomer] = {}
        self._queue: list[_Newcomer] = []
        self._extended: set[int] = set()

    def refer(self, holder: dict[str, Any], key: str, target: Node, kind: str) -> dict[str, Any]:
        """`holder[key]` will point at the component that is made of `target`."""
        place = target.document, target.steps
        if place not in self._known:
            self._known[place] = _Newcomer(target, kind, [])
            self._queue.append(self._known[place])
        self._known[place].referrers.append((holder, key))
        holder[key] = UNNAMED
        return holder

    def add_to(self, root: dict[str, Any], bundled: Callable[[Node, str], Any]) -> None:
        # Bundling one may lengthen the queue.
        components = [(newcomer, bundled(newcomer.source, newcomer.kind)) for newcomer in self._queue]
        for newcomer, component in sorted(components, key=lambda pair: self._naming_order(pair[0].source)):
            steps = self._sections.get(newcomer.kind, _PATH_ITEMS)
            section = self._own_section(root, steps)
            name = _free_name(newcomer.source, section)
            section[name] = component
            for holder, key in newcomer.referrers:
                holder[key] = pointer_to((*steps, name))

    def _naming_order(self, source: Node) -> tuple[str, str]:
        return source.document.file.relative_to(self._folder), pointer_to(source.steps)

    def _own_section(self, root: dict[str, Any], steps: Steps) -> dict[str, Any]:
        """A copy to add to, since the parsed files must stay as they are."""
        section = root
        for step in map(str, steps):
            if id(section.get(step)) not in self._extended:
                section[step] = self._copy_of(section.get(step))
            section = section[step]
        return section

    def _copy_of(self, section: Any) -> dict[str, Any]:
        copy = dict(section) if isinstance(section, dict) else {}
        self._extended.add(id(copy))
        if id(section) in self._grafts:
            self._grafts[id(copy)] = copy, self._grafts[id(section)][1]
        return copy


def _free_name(source: Node, taken: dict[str, Any]) -> str:
    wanted = str(source.steps[-1]) if source.steps else source.document.file.name.rsplit(".", 1)[0]
    name = stem = re.sub(r"[^A-Za-z0-9._-]", "_", wanted) or "_"
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name
