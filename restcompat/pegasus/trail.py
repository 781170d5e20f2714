"""A place in a document that costs nothing until an error or a finding asks for it.

A `Node` copies its steps at each level, which is too slow for a chain of models that nests thousands deep.
"""

from typing import TypeAlias

from restcompat.files.document import Node

Trail: TypeAlias = "Node | tuple[Trail, str | int]"


def node_at(trail: Trail) -> Node:
    steps = []
    while not isinstance(trail, Node):
        trail, step = trail
        steps.append(step)
    steps.reverse()
    value = trail.value
    for step in steps:
        value = value[step]
    return Node(trail.document, (*trail.steps, *steps), value)
