"""Whether a default value fits its type, and the form that Rest.li stores it in."""

import struct
from typing import Any

from restcompat.core.errors import unknown
from restcompat.core.values import quoted
from restcompat.pegasus.models import Models
from restcompat.pegasus.types import Container, Enum, Fixed, Record, Type, Union, spelled

_BITS = {"int": 31, "long": 63}
_PLAIN: dict[str, type] = {"string": str, "boolean": bool, "null": type(None)}
# From here on, a number rounds to infinity in 32 bits.
_FLOAT_OVERFLOW = 2.0**128 - 2.0**103


def coerced(value: Any, type_: Type, models: Models) -> Any:
    """`value` with each number in the form of its type. Raises ValueError, with the cause, where it does not fit."""
    end = models.underlying(type_)
    if isinstance(end, Union):
        return _union_value(value, end, models)
    if isinstance(end, Container):
        if end.kind == "array" and isinstance(value, list):
            return [coerced(item, end.element, models) for item in value]
        if end.kind == "map" and isinstance(value, dict):
            return {key: coerced(item, end.element, models) for key, item in value.items()}
        raise _misfit(value, end)
    model = models.by_name.get(end)
    if isinstance(model, Record) and isinstance(value, dict):
        return _record_value(value, model, models)
    if isinstance(model, Enum) and isinstance(value, str):
        symbols = [symbol.name for symbol in model.symbols]
        if value not in symbols:
            raise ValueError(unknown("symbol", value, symbols))
        return value
    if isinstance(model, Fixed) and _is_bytes(value) and len(value) == model.size:
        return value
    return _primitive_value(value, end)


def _primitive_value(value: Any, name: str) -> Any:
    is_number = type(value) in (int, float)
    if name in _BITS and is_number and value == int(value) and -(1 << _BITS[name]) <= value < 1 << _BITS[name]:
        return int(value)
    if name in ("float", "double") and is_number:
        try:
            return float(value) if name == "double" else _single_precision(value)
        except (OverflowError, struct.error):
            raise _misfit(value, name) from None
    if name in ("float", "double") and value in ("NaN", "Infinity", "-Infinity"):
        return value
    if type(value) is _PLAIN.get(name) or (name == "bytes" and _is_bytes(value)):
        return value
    raise _misfit(value, name)


def _single_precision(number: float) -> float:
    """The shortest decimal that is the same 32-bit number."""
    bits = struct.pack("<f", number)
    stored = struct.unpack("<f", bits)[0]
    # Java prints at least two digits.
    candidates = (float(f"{stored:.{digits}g}") for digits in range(2, 10))
    return next(each for each in candidates if abs(each) < _FLOAT_OVERFLOW and struct.pack("<f", each) == bits)


def _is_bytes(value: Any) -> bool:
    return isinstance(value, str) and max(value, default="") <= "\xff"


def _record_value(value: dict[str, Any], record: Record, models: Models) -> dict[str, Any]:
    fields = models.all_fields(record)
    for field in fields.values():
        if field.name not in value and not field.optional and not field.default:
            raise ValueError(f'{record.header.name} needs the field "{field.name}"')
    return {key: coerced(item, fields[key].type, models) if key in fields else item for key, item in value.items()}


def _union_value(value: Any, union: Union, models: Models) -> Any:
    members = {models.member_key(member): member for member in union.members}
    if value is None and "null" in members:
        return None
    if not isinstance(value, dict) or len(value) != 1:
        raise ValueError(f'a union\'s value names one member, as in {{"{next(iter(members), "int")}": …}}')
    ((key, item),) = value.items()
    if key not in members:
        raise ValueError(unknown("member", key, members))
    return {key: coerced(item, members[key].type, models)}


def _misfit(value: Any, type_: Type) -> ValueError:
    return ValueError(f"{quoted(value, 40)} is not a value of {spelled(type_)}")
