"""JSON as Rest.li prints it: Jackson's layout, Java's numbers, and Java's order of keys."""

import re
from collections.abc import Callable, Collection, Iterable
from json.encoder import encode_basestring
from typing import Any


def printed(value: Any) -> bytes:
    parts: list[str] = []
    _print(value, "\n", parts.append)
    text = "".join(parts)
    if "\\u00" in text:
        text = re.sub(r"\\\\|\\u(00..)", lambda escape: f"\\u{escape[1].upper()}" if escape[1] else escape[0], text)
    return text.encode(errors="backslashreplace")


def on_one_line(value: Any) -> str:
    """The layout of a type that a restspec holds as text."""
    return re.sub(r"\n *", " ", printed(value).decode())


def _print(value: Any, margin: str, emit: Callable[[str], None]) -> None:
    if isinstance(value, str):
        emit(encode_basestring(value))
    elif isinstance(value, dict):
        inner, before = margin + "  ", "{"
        for key, item in value.items():
            emit(f"{before}{inner}{encode_basestring(key)} : ")
            _print(item, inner, emit)
            before = ","
        emit(margin + "}" if value else "{ }")
    elif isinstance(value, list):
        before = "[ "
        for item in value:
            emit(before)
            _print(item, margin, emit)
            before = ", "
        emit(" ]" if value else "[ ]")
    elif isinstance(value, float):
        emit(_java_double(value))
    else:
        emit("null" if value is None else str(value).lower())


def _java_double(number: float) -> str:
    if number == 0 or 1e-3 <= abs(number) < 1e7:
        return repr(number)
    spellings = (f"{number:.{decimals}e}" for decimals in range(1, 17))
    digits, exponent = next(spelling for spelling in spellings if float(spelling) == number).split("e")
    return f"{digits}E{int(exponent)}"


def sorted_keys(keys: Collection[str]) -> list[str]:
    """Java compares text by UTF-16 code unit."""
    return sorted(keys, key=_code_units)


def hashed_keys(keys: Collection[str]) -> list[str]:
    """The order of a `java.util.HashMap` that was given these keys one by one."""
    buckets = 16
    while len(keys) > buckets * 3 // 4:
        buckets *= 2
    return sorted(keys, key=lambda key: _spread_hash(key) % buckets)


def reordered(value: Any, order: Callable[[Collection[str]], Iterable[str]]) -> Any:
    """A copy of a JSON value that has its keys in this order, at every depth."""
    if isinstance(value, dict):
        return {key: reordered(value[key], order) for key in order(value)}
    return [reordered(item, order) for item in value] if isinstance(value, list) else value


def _code_units(text: str) -> bytes:
    return text.encode("utf-16-be", "surrogatepass")


def _spread_hash(text: str) -> int:
    units = _code_units(text)
    code = 0
    for high, low in zip(units[::2], units[1::2], strict=True):
        code = (31 * code + (high << 8 | low)) & 0xFFFFFFFF
    return code ^ code >> 16
