"""Reading a broker's answers, and their links."""

from urllib.parse import quote

from restcompat.files.document import Node


def at(node: Node | None, *keys: str) -> Node | None:
    """What lies below these keys, if all of them are there."""
    for key in keys:
        node = node.get(key) if node else None
    return node


def text_below(node: Node | None, *keys: str) -> str | None:
    found = at(node, *keys)
    return found.text() if found else None


def items_below(node: Node, *keys: str) -> list[Node]:
    found = at(node, *keys)
    return found.one_or_more() if found else []


def link(resource: Node, relation: str, **values: str) -> str | None:
    """The address behind a relation, with its template filled."""
    address = text_below(resource, "_links", relation, "href")
    for name, value in values.items():
        address = address and address.replace(f"{{{name}}}", _segment(value))
    return address


def _segment(value: str) -> str:
    # As they stand, "." and ".." would move along the path.
    return quote(value, safe="") if value.strip(".") else "%2E" * len(value)
