"""Finding the fields of a `pacto.yaml`."""

from typing import Any

from restcompat.files.document import Document, Node


def field_at(node: Node, dotted: str) -> Node | None:
    for key in dotted.split("."):
        if not isinstance(node.value, dict) or key not in node.value:
            return None
        node = node.child(key)
    return node


def value_at(node: Node, dotted: str) -> Any:
    field = field_at(node, dotted)
    return field.value if field else None


def items_of(node: Node, dotted: str) -> list[Node]:
    field = field_at(node, dotted)
    return field.items() if field and isinstance(field.value, list) else []


def document_at(node: Node) -> Document:
    """`node` as a document of its own, with the lines that it has in its file."""
    whole = node.document
    return Document(whole.file, node.value, lambda steps: whole.line_of((*node.steps, *steps)))
