"""Compares how a value is spelled on the wire: a parameter's style, and the encoding of a form's fields."""

from collections.abc import Iterator
from typing import NamedTuple

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.openapi import rules
from restcompat.openapi.changes import narrowing, widening
from restcompat.openapi.description import Part
from restcompat.openapi.media_types import media_type_of
from restcompat.openapi.model import Parameter
from restcompat.openapi.shapes import Shape, shapes_of

_QUERY_STYLES = ("form", "spaceDelimited", "pipeDelimited", "tabDelimited", "deepObject")
_ALLOWANCES = ("allowEmptyValue", "allowReserved")


class Serialization(NamedTuple):
    style: str
    explode: bool
    media_type: str | None
    schema: Part | None
    part: Part

    def __str__(self) -> str:
        if self.media_type:
            return str(media_type_of(self.media_type))
        return f"style {self.style} {'with' if self.explode else 'without'} explode"

    def spelling(self, shape: Shape) -> tuple[str, bool]:
        """Equal for two serializations that write values of this shape alike."""
        if self.media_type and (shape != "scalar" or media_type_of(self.media_type).keeps_types):
            return str(self), False
        if self.style == "deepObject" and shape != "scalar":
            return self.style, True
        in_query = self.style in _QUERY_STYLES
        if shape == "scalar":
            return "form" if in_query else self.style, False
        if shape == "array" and self.style == "simple":
            return self.style, False
        return "form" if in_query and self.explode else self.style, self.explode


def serialization_of(parameter: Parameter) -> Serialization:
    return Serialization(parameter.style, parameter.explode, parameter.media_type, parameter.schema, parameter.part)


def compare_serialization(old: Serialization, new: Serialization, name: str, where: Location) -> Iterator[Finding]:
    if (old.style, old.explode, old.media_type) != (new.style, new.explode, new.media_type):
        # A shape that only one side has is a matter for the schemas.
        shapes = shapes_of(old.schema) & shapes_of(new.schema)
        if any(old.spelling(shape) != new.spelling(shape) for shape in shapes):
            yield rules.SERIALIZATION_CHANGED.at(where, old=str(old), new=str(new), parameter=name)
    for before, after in zip(_inner_formats(old.part), _inner_formats(new.part), strict=False):
        if before != after:
            yield rules.SERIALIZATION_CHANGED.at(where, old=before, new=after, parameter=name)
    for key in _ALLOWANCES:
        if (allowed := new.part.flag(key)) != old.part.flag(key):
            before, after = (f"{key}: {str(flag).lower()}" for flag in (not allowed, allowed))
            impact = widening(where) if allowed else narrowing(where)
            yield rules.SERIALIZATION_CHANGED.at(where, old=before, new=after, impact=impact, parameter=name)


def _inner_formats(parameter: Part) -> Iterator[str]:
    """In Swagger, each list inside a list has a delimiter of its own."""
    while "items" in parameter.mapping and (parameter := parameter.child("items")).text("type") == "array":
        yield f"collectionFormat {parameter.text('collectionFormat', 'csv')} for its items"
