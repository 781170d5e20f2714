"""Finds new operations that take URLs away from old ones, since a fixed path wins over a template."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.json_schema import patterns
from restcompat.openapi import rules
from restcompat.openapi.description import Part
from restcompat.openapi.model import Operation
from restcompat.openapi.pairing import template_shape
from restcompat.openapi.shapes import parts_of


def compare_routes(kept: Sequence[Operation], added: Sequence[Operation]) -> Iterator[tuple[Operation, Finding]]:
    """Each finding, with the kept operation whose clients it reaches."""
    if not added:
        return
    by_shape = defaultdict(list)
    for operation in kept:
        if operation.kind == "path" and "{" in operation.path:
            by_shape[operation.method, template_shape(operation.path)].append(operation)
    for newcomer in added:
        segments = template_shape(newcomer.path).split("/") if newcomer.kind == "path" else []
        for position, word in enumerate(segments):
            if not word or "{" in word:
                continue
            shape = "/".join([*segments[:position], "{}", *segments[position + 1 :]])
            for rival in by_shape.get((newcomer.method, shape), ()):
                if _takes(rival, position, word):
                    where = Location(newcomer.label, newcomer.part)
                    yield rival, rules.OPERATION_SHADOWED.at(where, old=rival.label, new=newcomer.label, word=word)


def _takes(operation: Operation, position: int, word: str) -> bool:
    """Whether the parameter in this segment of its path may have this value."""
    name = f"/{operation.path.removeprefix('/')}".split("/")[position].strip("{}")
    schema = next((parameter.schema for parameter in operation.parameters if parameter.key == ("path", name)), None)
    return not any(_refuses(part, word) for part in parts_of(schema, ("allOf",)))


def _refuses(schema: Part, word: str) -> bool:
    types, symbols = schema.texts("type"), schema.texts("enum")
    if (types and "string" not in types and not word.isdecimal()) or (symbols and word not in symbols):
        return True
    if schema.text("format") in ("uuid", "date", "date-time", "email"):
        return True
    try:
        return not patterns.search(schema.text("pattern"), word) if schema.text("pattern") else False
    except patterns.PatternError:
        return False
