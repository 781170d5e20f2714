"""Gathers a document and the files that it refers to into one self-contained value.

What other files hold becomes a component, so references stay references. Only what OpenAPI has no component for,
such as a path item, is copied to where it is used. A document without outside references comes back as it is.
"""

import re
from typing import Any, NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.files.document import Document, Node, Steps
from restcompat.files.limits import MAX_ALIASED_CHARACTERS
from restcompat.json_schema.references import pointer_to
from restcompat.openapi.grammar import COMPONENT_SECTIONS, DOCUMENTATION, SWAGGER_SECTIONS, kind_at, kind_of_member
from restcompat.openapi.locator import Locator, is_reference
from restcompat.openapi.unsettled import unsettled_in

_UNNAMED = ""
_Key = tuple[Document, Steps]


class Bundle(NamedTuple):
    value: dict[str, Any]
    grafts: dict[int, tuple[Any, Node]]
    """Each container that came from elsewhere, by identity, with the place where the user wrote it."""
    notes: list[str]


class _Newcomer(NamedTuple):
    """Something that becomes a component. Names are given last, so that they don't depend on the order of keys."""

    source: Node
    kind: str
    referrers: list[tuple[dict[str, Any], str]]


def bundle(root: Document, locator: Locator, *, swagger: bool) -> Bundle:
    return _Bundler(root, locator, swagger).run()


class _Bundler:
    def __init__(self, root: Document, locator: Locator, swagger: bool) -> None:
        self._root = root
        self._locator = locator
        self._sections: dict[str, Steps] = (
            {kind: (name,) for kind, name in SWAGGER_SECTIONS.items()}
            if swagger
            else {kind: ("components", name) for kind, name in COMPONENT_SECTIONS.items()}
        )
        self._homes: dict[_Key, Steps] = {}
        self._newcomers: dict[_Key, _Newcomer] = {}
        self._unvisited: list[_Newcomer] = []
        self._plain: set[str] = set()
        """References that the root may keep as they are. Most are such, and need no look-up."""
        self._copying: list[_Key] = []
        self._copied: set[_Key] = set()
        self._repeated = 0
        self._grafts: dict[int, tuple[Any, Node]] = {}
        self._extended: set[int] = set()
        self._notes: list[str] = []

    def run(self) -> Bundle:
        self._find_homes()
        value = self._visit(self._root.root, "document", unsettled_in(self._root.value, self._plain, self._sections))
        visited = [(newcomer, self._graft(newcomer.source, newcomer.kind)) for newcomer in self._unvisited]
        for newcomer, component in sorted(visited, key=lambda pair: self._naming_order(pair[0].source)):
            self._add_component(value, newcomer, component)
        return Bundle(value, self._grafts, self._notes)

    def _find_homes(self) -> None:
        """What the user already lists among the components keeps that name."""
        for steps in self._sections.values():
            section = self._root.root
            for step in steps:
                holds = isinstance(section.value, dict) and step in section.value
                section = self._locator.follow(section.child(step)) if holds else section._replace(value=None)
            if not isinstance(section.value, dict):
                continue
            for name in sorted(section.value):
                if section.document is self._root and _is_defined_in_place(section.value[name]):
                    self._plain.add(pointer_to((*steps, name)))
                    continue
                member = section.child(name)
                if member.document is not self._root:
                    self._homes[member.document, member.steps] = (*steps, name)
                if (target := self._outside_target(member)) is not None:
                    self._homes.setdefault((target.document, target.steps), (*steps, name))

    def _outside_target(self, member: Node) -> Node | None:
        if not is_reference(member.value) or len(member.value) > 1:
            return None
        try:
            target = self._locator.find(member.child("$ref"))
        except RestcompatError:
            return None  # The visit reports it, unless it is only documentation.
        return None if target.document is self._root else target

    def _visit(self, written: Node, kind: str, only: set[int] | None = None) -> Any:
        """The value with its references made local, and copied only if that changes it. `only` narrows the search."""
        value = written.value
        if type(value) is dict and kind == "mapping":
            return self._mapping(written)
        result = self._visit_members(written, kind, only) if type(value) in (dict, list) else value
        if type(value) is not dict:
            return result
        if "$id" in value and kind == "schema":
            # References now count from the root, and an `$id` would make them count from here.
            result = {key: member for key, member in result.items() if key != "$id"}
        if "$ref" in value and value["$ref"] is None and kind not in DOCUMENTATION and not kind.endswith("{}"):
            raise written.child("$ref").error('the $ref is empty; in YAML, "#" starts a comment unless it is in quotes')
        if not is_reference(value):
            return result
        if value["$ref"] in self._plain and written.document is self._root and kind in self._sections:
            return result
        return self._tolerant_reference(written, result, kind)

    def _visit_members(self, written: Node, kind: str, only: set[int] | None) -> Any:
        result = value = written.value
        for step, member in value.items() if type(value) is dict else enumerate(value):
            is_wanted = type(member) in (dict, list) if only is None else id(member) in only
            if is_wanted and (inner := kind_of_member(kind, step)):
                visited = self._visit(written.child(step), inner, only)
                if visited is not member:
                    result = value.copy() if result is value else result
                    result[step] = visited
        return result

    def _tolerant_reference(self, written: Node, visited: dict[str, Any], kind: str) -> Any:
        try:
            return self._reference(written, visited, kind)
        except RestcompatError as error:
            if kind not in DOCUMENTATION or self._repeated > MAX_ALIASED_CHARACTERS:
                raise
            if kind != "sample":
                self._notes.append(f"left as written, as it is only documentation: {error}")
            return visited

    def _reference(self, written: Node, visited: dict[str, Any], kind: str) -> Any:
        reference = written.value["$ref"]
        if kind == "sample" and reference.startswith("#"):
            return visited
        target = self._locator.find(written.child("$ref"))
        if not isinstance(self._locator.follow(target).value, dict | bool) and kind in self._sections:
            raise written.child("$ref").error(f'the $ref "{reference}" must lead to a {kind}, which is a mapping')
        key = target.document, target.steps
        home = self._home_of(target)
        # An entry among the components that only names another file is where that file's content goes.
        holds_target = target.document is not self._root and home == self._home_of(written)
        if home and (kind in self._sections or kind == "path item") and not holds_target:
            pointer = pointer_to(home)
            return visited if pointer == reference else {**visited, "$ref": pointer}
        if not home and (kind in self._sections or (kind == "path item" and key in self._copying)):
            return self._refer(dict(visited), "$ref", target, kind)
        if key in self._copying:
            raise written.error(f'the $ref "{reference}" leads back to itself')
        self._count_copy(target, written)
        self._copying.append(key)
        try:
            siblings = {name: member for name, member in visited.items() if name != "$ref"}
            return self._graft(target, kind, siblings)
        finally:
            self._copying.pop()

    def _home_of(self, target: Node) -> Steps | None:
        if target.document is self._root and kind_at(target.steps):
            return target.steps
        return self._homes.get((target.document, target.steps))

    def _graft(self, source: Node, kind: str, siblings: dict[str, Any] | None = None) -> Any:
        value = self._visit(source, kind)
        origin = self._grafts.get(id(value), (value, source))[1]
        if siblings and isinstance(value, dict):
            # A reference that still awaits its name is our own copy, and must stay the same object.
            value = value if value.get("$ref") == _UNNAMED else dict(value)
            value.update(siblings)
        if isinstance(value, dict | list):
            self._grafts[id(value)] = value, origin
        return value

    def _refer(self, holder: dict[str, Any], key: str, target: Node, kind: str) -> dict[str, Any]:
        if (target.document, target.steps) not in self._newcomers:
            self._unvisited.append(_Newcomer(target, kind, []))
            self._newcomers[target.document, target.steps] = self._unvisited[-1]
        self._newcomers[target.document, target.steps].referrers.append((holder, key))
        holder[key] = _UNNAMED
        return holder

    def _mapping(self, mapping: Node) -> dict[str, Any]:
        """A discriminator's mapping holds references as bare text, among names of components."""
        result = dict(mapping.value)
        for name, written in mapping.entries().items():
            if not isinstance(written.value, str) or not re.search(r"(?i)[/#]|\.(json|ya?ml)$", written.value):
                continue
            try:
                target = self._locator.find(written)
            except RestcompatError:
                continue
            if home := self._home_of(target):
                result[name] = pointer_to(home)
            else:
                self._refer(result, name, target, "schema")
        return result

    def _count_copy(self, source: Node, written: Node) -> None:
        """The first copy is free, as the user wrote that much. The rest have the same limit as YAML's aliases."""
        key = source.document, source.steps
        self._repeated += len(repr(source.value)) if key in self._copied else 0
        self._copied.add(key)
        if self._repeated > MAX_ALIASED_CHARACTERS:
            limit = f"the limit of {MAX_ALIASED_CHARACTERS:,} characters"
            raise written.error(f"references to what cannot be a component repeat more than {limit}")

    def _naming_order(self, source: Node) -> tuple[str, str]:
        return source.document.file.relative_to(self._root.file.parent), pointer_to(source.steps)

    def _add_component(self, root: dict[str, Any], newcomer: _Newcomer, component: Any) -> None:
        steps = self._sections.get(newcomer.kind, ("components", "x-pathItems"))
        section: Any = root
        for step in steps:
            if id(section.get(step)) not in self._extended:
                section[step] = self._extensible(section.get(step))
            section = section[step]
        name = _free_name(newcomer.source, section)
        section[name] = component
        for holder, key in newcomer.referrers:
            holder[key] = pointer_to((*steps, name))

    def _extensible(self, section: Any) -> dict[str, Any]:
        """A copy to add to, since the parsed files must stay as they are."""
        copy = dict(section) if isinstance(section, dict) else {}
        self._extended.add(id(copy))
        if id(section) in self._grafts:
            self._grafts[id(copy)] = copy, self._grafts[id(section)][1]
        return copy


def _is_defined_in_place(component: Any) -> bool:
    return type(component) is dict and "$ref" not in component


def _free_name(source: Node, taken: dict[str, Any]) -> str:
    wanted = str(source.steps[-1]) if source.steps else source.document.file.name.rsplit(".", 1)[0]
    name = stem = re.sub(r"[^A-Za-z0-9._-]", "_", wanted) or "_"
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name
