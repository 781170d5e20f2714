"""Finds the properties that a consumer expects in a response, but that the provider does not promise.

JSON Schema cannot say this: `unevaluatedProperties` would refuse what a sibling in `allOf` adds to a nested object.
"""

from functools import lru_cache
from typing import Any

from restcompat.pact.check.schemas.discriminator import discriminator_of
from restcompat.pact.check.schemas.problem import Problem
from restcompat.pact.check.schemas.shape import Shape, mapping_at, required_by
from restcompat.pact.check.schemas.validation import Validation, surplus


class SurplusSearch:
    """For one whole value."""

    def __init__(self, validation: Validation) -> None:
        self._validation = validation
        self._searched: dict[tuple[Shape, int], list[Problem]] = {}

    def problems(self, shape: Shape, value: Any) -> list[Problem]:
        """Of a union, the branch that explains most of the value counts."""
        if not shape.branches:
            return self._within(shape, value)
        key = shape, id(value)
        if key not in self._searched:
            outcomes = []
            for reading in self._validation.readings(shape, value):
                outcomes.append(self._within(reading, value))
                if not outcomes[-1]:
                    break
            self._searched[key] = min(outcomes, key=len, default=[])
        return self._searched[key]

    def best_readings(self, shape: Shape, value: Any) -> list[Shape]:
        """Those that leave least of the value unexplained."""
        readings = list(self._validation.readings(shape, value))
        if len(readings) < 2:
            return readings
        surpluses = [len(self._within(reading, value)) for reading in readings]
        return [reading for reading, count in zip(readings, surpluses, strict=True) if count == min(surpluses)]

    def _within(self, shape: Shape, value: Any) -> list[Problem]:
        found: list[Problem] = []
        if type(value) is list:
            for index, item in enumerate(value):
                if type(item) in (dict, list):
                    found += [problem.below(index) for problem in self.problems(shape.item(index), item)]
        elif type(value) is dict:
            known = _known_names(shape)
            for name, item in value.items():
                if known is not None and name not in known and not shape.declares(name):
                    found.append(surplus((shape.having("properties") or shape.parts)[0], value, name))
                elif type(item) in (dict, list):
                    found += [problem.below(name) for problem in self.problems(shape.member(name), item)]
        return found


@lru_cache(maxsize=16384)
def _known_names(shape: Shape) -> frozenset[str] | None:
    """None for an object that may have any property."""
    if not _is_closed(shape):
        return None
    names = [name for part in shape.parts for name in (*mapping_at(part, "properties"), *required_by(part))]
    return frozenset([*names, *filter(None, map(discriminator_of, shape.parts))])


def _is_closed(shape: Shape) -> bool:
    others = [
        part.value[key] for key in ("additionalProperties", "unevaluatedProperties") for part in shape.having(key)
    ]
    if "object" not in shape.types and shape.types:
        return False  # The wrong type is the one problem.
    if any(schema is False for schema in others):
        return True
    if any(type(schema) is dict for schema in others):
        return False
    if any(mapping_at(part, key) for part in shape.parts for key in ("properties", "patternProperties")):
        return True
    # An object that names no property, and says what it holds in some other way, is a map.
    return "object" in shape.types and not others and shape.keywords.isdisjoint({"not", "propertyNames"})
