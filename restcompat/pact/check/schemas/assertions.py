"""The keywords that judge one value without looking inside it. jsonschema-rs evaluates them."""

import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import jsonschema_rs

from restcompat.core.values import quoted
from restcompat.json_schema.keywords import type_names

_DEMANDS = {
    "type": "must be of type {}",
    "enum": "must be one of {}",
    "format": "must have the format {}",
    "multipleOf": "must be a multiple of {}",
    "minimum": "must be at least {}",
    "maximum": "must be at most {}",
    "exclusiveMinimum": "must be more than {}",
    "exclusiveMaximum": "must be less than {}",
    "minLength": "must have a length of at least {}",
    "maxLength": "must have a length of at most {}",
    "minItems": "must have a length of at least {}",
    "maxItems": "must have a length of at most {}",
    "uniqueItems": "must not repeat an item",
    "minProperties": "must have at least {} properties",
    "maxProperties": "must have at most {} properties",
}
_INTEGER_BITS = {"int32": 31, "int64": 63}
_BASE64 = r"(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?"
_OWN_FORMATS = {"byte": lambda text: re.fullmatch(_BASE64, text.replace("\n", "")) is not None}


def assertions_in(keywords: dict[str, Any], *, partial: bool) -> dict[str, Any]:
    """Those among a schema's `keywords_of`. A `partial` object may leave properties out."""
    found = {keyword: demand for keyword, demand in keywords.items() if keyword in _DEMANDS}
    if "type" in found:
        found["type"] = type_names(found["type"])
    if partial:
        found.pop("minProperties", None)
    return found


def compile_assertions(assertions: dict[str, Any]) -> Callable[[Any], bool]:
    """Raises `ValueError` for a keyword whose value JSON Schema does not allow."""
    return _compiled(json.dumps(assertions))


def failures(assertions: dict[str, Any], value: Any) -> Iterator[tuple[str, str]]:
    """Each keyword that `value` fails, and what it demands. A wrong type makes the others beside the point."""
    for keyword in sorted(assertions, key=lambda keyword: keyword != "type"):
        demand = assertions[keyword]
        if not compile_assertions({keyword: demand})(value):
            if keyword == "type":
                yield keyword, _DEMANDS[keyword].format(" or ".join(demand))
                return
            yield keyword, _DEMANDS[keyword].format(quoted(demand))


@lru_cache(maxsize=65536)
def _compiled(assertions: str) -> Callable[[Any], bool]:
    schema = json.loads(assertions)
    if bits := _INTEGER_BITS.get(str(schema.get("format"))):
        schema["allOf"] = [{"minimum": -(2**bits), "maximum": 2**bits - 1}]
    is_valid = jsonschema_rs.Draft202012Validator(
        _encodable(schema), formats=_OWN_FORMATS, validate_formats=True
    ).is_valid

    def admits(value: Any) -> bool:
        try:
            return is_valid(value)
        except UnicodeEncodeError:
            return is_valid(_encodable(value))

    return admits


def _encodable(value: Any) -> Any:
    """JSON can hold half of a surrogate pair, but the library cannot."""
    return json.loads(json.dumps(value, ensure_ascii=False).encode(errors="replace"))
