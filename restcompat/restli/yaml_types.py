"""Types in a YAML definition: a line of PDL, or a mapping whose `type` is one."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from restcompat.files.document import Node
from restcompat.pegasus.pdl_parser import PdlParser
from restcompat.pegasus.translation import Translation
from restcompat.pegasus.types import PRIMITIVES


class Source(NamedTuple):
    """One YAML file, as far as the parts inside it need to know."""

    imports: dict[str, str]
    translation: Translation

    def typed(self, node: Node, namespace: str, keys: Collection[str]) -> dict[str, Any]:
        """`type` in its JSON form, with `optional` and `default` from either spelling. The long form takes `keys`."""
        if node.value == {}:
            raise node.error(f'"{node.steps[-1]}" needs a type, such as string or array[long]')
        long_form = node.entries(keys) if isinstance(node.value, dict) else {}
        spelling = node.require("type") if isinstance(node.value, dict) else node
        typed = self.translation.mark(self._parsed(spelling, namespace), node.line)
        self.translation.mark(typed, spelling.line, "type")
        for key in ("optional", "default"):
            if key in typed and (key not in keys or key in long_form):
                cause = "is given twice" if key in long_form else "has no meaning here"
                raise spelling.error(f'"{key}" {cause}')
        self.copy(node, typed, ["optional"] if long_form else [])
        if "default" in long_form:
            self.put(typed, "default", long_form["default"].value, long_form["default"])
        return typed

    def _parsed(self, spelling: Node, namespace: str) -> dict[str, Any]:
        if not isinstance(spelling.value, str):
            raise spelling.mismatch("a type, such as string or array[long]")
        if spelling.value in PRIMITIVES:
            return {"type": spelling.value}
        parser = PdlParser(spelling.value, spelling.document.file, line=spelling.line, imports=self.imports)
        return parser.lone_type(namespace)

    def new(self, node: Node, **values: Any) -> dict[str, Any]:
        """An object of the JSON form that stands for `node`."""
        return self.translation.mark(values, node.line)

    def put(self, built: dict[str, Any], key: str, value: Any, node: Node) -> None:
        built[key] = value
        self.translation.mark(built, node.line, key)

    def copy(self, node: Node, built: dict[str, Any], keys: Iterable[str]) -> None:
        """Carries over the keys that are the same in both forms. The reader of the JSON form checks their values."""
        for key in keys:
            if given := node.get(key):
                self.put(built, key, given.value, given)


def entries_of(node: Node, key: str) -> dict[str, Node]:
    """The entries of an optional mapping. One without a value stands for an empty mapping."""
    given = node.get(key)
    return named(given) if given else {}


def named(node: Node) -> dict[str, Node]:
    """The entries of a mapping, or the names in a list."""
    if not isinstance(node.value, list):
        return {
            name: entry._replace(value={}) if entry.value is None else entry for name, entry in node.entries().items()
        }
    names: dict[str, Node] = {}
    for item in node.items():
        if item.value is None:
            raise item.error("YAML reads this name as empty; put it in quotes")
        if names.setdefault(item.text(), item._replace(value={})).steps != item.steps:
            raise item.error(f'duplicate name "{item.value}"; keep one of the two')
    return names
