"""Names the schemas that apply to each value within a parameter or a body."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from restcompat.files.document import Steps
from restcompat.json_schema.keywords import SUBSCHEMA_LIST, SUBSCHEMA_MAP
from restcompat.json_schema.references import pointer_to
from restcompat.json_schema.schema import Version
from restcompat.pact.check.schemas.shape import Shape
from restcompat.pact.check.schemas.surplus import SurplusSearch
from restcompat.pact.check.usage.slots import Filling


class Stop(NamedTuple):
    path: Steps
    value: Any
    subjects: frozenset[str]


class Trail:
    """With `search` it keeps to the branches that explain each value best; without, it takes every branch."""

    def __init__(self, version: Version, filling: Filling, roots: frozenset[str], search: SurplusSearch | None) -> None:
        self._version = version
        self._filling = filling
        self._roots = roots
        self._search = search

    def stops(self) -> Iterator[Stop]:
        return self._stops([self._filling.shape], Stop((), self._filling.value, self._roots))

    def _stops(self, shapes: list[Shape], stop: Stop) -> Iterator[Stop]:
        path, value, _ = stop
        readings = list(dict.fromkeys(reading for shape in shapes for reading in self._readings(shape, value)))
        own = {subject for shape in readings for part in shape.parts for subject in self._named(part.steps)}
        yield Stop(path, value, stop.subjects | own)
        # A schema that is empty or only a `$ref` is among no shape's parts, so it is named from its holder.
        holders = own if path else own | self._roots
        if type(value) is dict:
            for name, member in value.items():
                steps = [name] if any(shape.declares(name) for shape in readings) else [name, "*"]
                inner = Stop((*path, name), member, _below(holders, steps))
                yield from self._stops([shape.member(name) for shape in readings], inner)
        elif type(value) is list:
            for index, item in enumerate(value):
                inner = Stop((*path, index), item, _below(holders, ["[]", f"[{index}]"]))
                yield from self._stops([shape.item(index) for shape in readings], inner)

    def _readings(self, shape: Shape, value: Any) -> list[Shape]:
        # Whoever reads a scalar reads every kind of value that may stand in its place.
        if self._search is None or not isinstance(value, dict | list):
            return [shape.outline]
        return self._search.best_readings(shape, value) or [shape.outline]

    def _named(self, steps: Steps) -> list[str]:
        root = self._filling.schema
        if root is None or steps[: len(root.steps)] != root.steps:
            schema = self._version.find(pointer_to(steps))
            return [schema.subject] if schema else []
        schemas, rest = (
            [self._version.inline(root.placed, subject) for subject in self._roots],
            steps[len(root.steps) :],
        )
        while rest and rest[0] in schemas[0].keywords:
            keyword, key = str(rest[0]), rest[1] if rest[0] in SUBSCHEMA_LIST | SUBSCHEMA_MAP else None
            schemas, rest = [schema.child(keyword, key) for schema in schemas], rest[1 if key is None else 2 :]
        return [schema.subject for schema in schemas]


def _below(subjects: set[str], steps: list[str]) -> frozenset[str]:
    return frozenset(f"{subject}/{step}" for subject in subjects for step in steps)
