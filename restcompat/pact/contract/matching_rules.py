"""Brings the matching rules and generators of every version to one shape."""

import re
from collections.abc import Iterator

from restcompat.files.document import Node
from restcompat.pact.contract.model import Generators, MatchingRules, RuleList

_CATEGORIES = {"headers": "header", "content": "body", "contents": "body", "metaData": "metadata"}
_KEYED = ("body", "header", "query", "metadata")
_UNKEYED = ("path", "status")
_FLAT_KEY = re.compile(r"\$\.([A-Za-z]+)(.*)", re.DOTALL)
_NAME_AS_PATH = re.compile(r"\$(?:\['(.*?)'\]|\.)(.*)", re.DOTALL)


def read_rules(node: Node) -> MatchingRules:
    rules: dict[str, dict[str, RuleList]] = {}
    for category, key, entry in _entries(node, ("matchers", "match")):
        rules.setdefault(category, {})[key] = read_rule_list(entry)
    return rules


def read_rule_list(entry: Node) -> RuleList:
    """`{matchers, combine}`, or version 2's lone matcher."""
    matchers = entry.get("matchers")
    if matchers is None:
        return RuleList((entry.value,) if entry.value else ())
    for matcher in matchers.items():
        if not isinstance(matcher.value, dict):
            raise matcher.mismatch("a mapping")
    combine = entry.get("combine")
    either = combine and combine.value != "AND" and combine.choice("way to combine", ["AND", "OR"]) == "OR"
    return RuleList(tuple(matchers.value), "OR" if either else "AND")


def read_generators(node: Node) -> Generators:
    generators: dict[str, dict[str, dict[str, object]]] = {}
    for category, key, entry in _entries(node, ("type",)):
        entry.require("type").text()
        generators.setdefault(category, {})[key] = entry.value
    return generators


def _entries(node: Node, own_keys: tuple[str, ...]) -> Iterator[tuple[str, str, Node]]:
    """Category, key and entry. `own_keys` tell an entry from a mapping of entries, which some writers put there."""
    for name, group in node.entries().items():
        flat = _FLAT_KEY.fullmatch(name)
        category = flat[1] if flat else name
        category = _CATEGORIES.get(category, category)
        if group.value is None or category not in (*_KEYED, *_UNKEYED):
            continue
        if flat:
            yield category, _key(category, "$" + flat[2]), group
        elif category in _UNKEYED and any(group.get(key) for key in own_keys):
            yield category, "", group
        else:
            for key, entry in group.entries().items():
                yield category, _key(category, key), entry


def _key(category: str, written: str) -> str:
    if category in _UNKEYED:
        return ""
    if category == "body":
        return written or "$"
    as_path = _NAME_AS_PATH.fullmatch(written)
    name = (as_path[1] or "") + as_path[2] if as_path else written
    return name.lower() if category == "header" else name
