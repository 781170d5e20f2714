"""The schemas of one document, ready to judge the values in pacts."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from restcompat.openapi.description import Description, Part
from restcompat.pact.check.schemas.problem import Problem
from restcompat.pact.check.schemas.shape import Shape, Shapes
from restcompat.pact.check.schemas.surplus import SurplusSearch
from restcompat.pact.check.schemas.validation import Validation

# The bounds keep every match within what a float can hold.
_NUMBER = re.compile(r"[+-]?[0-9]{1,200}(\.[0-9]+)?([eE][+-]?[0-9]{1,2})?")
_BOOLEANS = {"true": True, "false": False}


class Validator:
    def __init__(self, description: Description) -> None:
        self._as_written = Shapes(description, partial=False)
        self._partial = Shapes(description, partial=True)

    def shape_of(self, schema: Part | None, *, partial: bool = False) -> Shape:
        """`partial` is for a response's body, where the consumer may expect less than the schema has, never more."""
        shapes = self._partial if partial else self._as_written
        return shapes.at(schema.value, schema.steps) if schema else shapes.of(())

    def validation(self) -> Validation:
        return Validation(self._as_written)

    def problems(self, shape: Shape, value: Any) -> list[Problem]:
        validation = self.validation()
        found = validation.problems(shape, value)
        return found + SurplusSearch(validation).problems(shape, value) if shape.shapes.partial else found

    def best_of(self, shape: Shape, candidates: Sequence[Any]) -> Any:
        """The first candidate that fits, else the first."""
        if len(candidates) == 1:
            return candidates[0]
        return next((value for value in candidates if not self.problems(shape, value)), candidates[0])

    def typed(self, shape: Shape, value: Any) -> Any:
        """A parameter's or form's value with each text turned into the type that the schema has in its place."""
        outline = shape.outline
        if type(value) is list:
            return [self.typed(outline.item(index), item) for index, item in enumerate(value)]
        if type(value) is dict:
            return {name: self.typed(outline.member(name), item) for name, item in value.items()}
        return self.best_of(shape, _meanings(value, outline)) if type(value) is str else value


def _meanings(text: str, outline: Shape) -> list[Any]:
    meanings: list[Any] = []
    if not outline.types.isdisjoint(("integer", "fraction")) and (number := _NUMBER.fullmatch(text)):
        meanings.append(float(text) if number[1] or number[2] else int(text))
    if "boolean" in outline.types and text in _BOOLEANS:
        meanings.append(_BOOLEANS[text])
    if text.startswith(("{", "[")) and not outline.types.isdisjoint(("object", "array")):
        with suppress(ValueError, RecursionError):
            meanings.append(json.loads(text, parse_constant=str))
    if not text and ("null" in outline.types or "nullable" in outline.keywords):
        meanings.append(None)
    return [*meanings, text] if not meanings or "string" in outline.types else meanings
