"""Turns the texts of a parameter or a form back into the value that its schema describes."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from json import loads
from typing import Any

from restcompat.openapi.model import Parameter
from restcompat.pact.check.schemas.shape import Shape
from restcompat.pact.check.schemas.validator import Validator
from restcompat.pact.contract.media_type import parse_media_type

Texts = tuple[str, ...]
Fields = Mapping[str, Texts]
"""Names as sent, such as `address[city]`, each with its values."""

_DELIMITERS = {"spaceDelimited": " ", "pipeDelimited": "|", "tabDelimited": "\t"}
_NESTED_STEP = re.compile(r"\[([^\[\]]*)\]|\.([^.\[]+)")
_CONTAINERS = frozenset({"array", "object", "null"})


class Decoder:
    """Writers differ in how they spell lists and objects, so each usual spelling is tried."""

    def __init__(self, validator: Validator) -> None:
        self._validator = validator

    def parameter(self, parameter: Parameter, texts: Texts) -> Any:
        shape = self._validator.shape_of(parameter.schema)
        if parameter.media_type and parse_media_type(parameter.media_type).is_json:
            with suppress(ValueError, RecursionError):
                return loads(texts[0], parse_constant=str)
        delimiter = _DELIMITERS.get(parameter.style, ",")
        if parameter.style == "label" and texts[0].startswith("."):
            texts, delimiter = (texts[0][1:],), "." if parameter.explode else ","
        elif parameter.style == "matrix" and texts[0].startswith(";"):
            texts, delimiter = (texts[0].replace(f";{parameter.name}=", ";")[1:],), ";" if parameter.explode else ","
        return self._value(shape, texts, delimiter, repeats=parameter.style == "form" and parameter.explode)

    def nested(self, shape: Shape, name: str, fields: Fields) -> Any:
        """The value that fields such as `name[a][0]` and `name.b` spell together."""
        return self._tree(shape, [(_steps(field[len(name) :]), texts) for field, texts in fields.items()])

    def form(self, shape: Shape, fields: Fields, declared: Iterable[Parameter] = ()) -> dict[str, Any]:
        """`declared` are Swagger's form parameters, which have a style."""
        outline = shape.outline
        styled = {parameter.name: parameter for parameter in declared}
        groups: dict[str, dict[str, Texts]] = {}
        for field, texts in fields.items():
            head = re.split(r"[.\[]", field, maxsplit=1)[0]
            is_nested = not outline.declares(field) and outline.declares(head)
            groups.setdefault(head if is_nested else field, {})[field] = texts
        return {
            name: self.parameter(styled[name], group[name])
            if name in styled and name in group
            else self.nested(outline.member(name), name, group)
            for name, group in groups.items()
        }

    def _tree(self, shape: Shape, leaves: list[tuple[list[str], Texts]]) -> Any:
        children: dict[str, list[tuple[list[str], Texts]]] = {}
        for steps, texts in leaves:
            if steps and steps != [""]:
                children.setdefault(steps[0], []).append((steps[1:], texts))
        if not children:
            return self._value(shape, tuple(text for _, texts in leaves for text in texts), ",", repeats=True)
        outline = shape.outline
        if "array" in outline.types and all(key.isdecimal() or not key for key in children):
            return [self._tree(outline.item(index), inner) for index, inner in enumerate(children.values())]
        return {key: self._tree(outline.member(key), inner) for key, inner in children.items()}

    def _value(self, shape: Shape, texts: Texts, delimiter: str, *, repeats: bool) -> Any:
        types = shape.outline.types
        spellings: list[Any] = []
        if "array" in types:
            spellings.append([item.strip(" ") for text in texts for item in text.split(delimiter)])
            spellings += [list(texts)] if repeats else [[]] if texts == ("",) else []
        if "object" in types and len(texts) == 1 and (members := _members(texts[0], delimiter)):
            spellings.append(members)
        if not spellings or not types <= _CONTAINERS or texts in (("",), ()) or texts[0].startswith(("{", "[")):
            spellings.append(texts[0] if len(texts) == 1 else list(texts))
        return self._validator.best_of(shape, [self._validator.typed(shape, spelling) for spelling in spellings])


def _steps(suffix: str) -> list[str]:
    return [bracketed or dotted for bracketed, dotted in _NESTED_STEP.findall(suffix)]


def _members(text: str, delimiter: str) -> dict[str, str] | None:
    """From `a=1,b=2` or `a,1,b,2`."""
    if text.startswith("{"):
        return None
    items = [item.strip(" ") for item in text.split(delimiter)]
    if all("=" in item for item in items):
        return dict(item.split("=", 1) for item in items)
    return None if len(items) % 2 else dict(zip(items[::2], items[1::2], strict=True))
