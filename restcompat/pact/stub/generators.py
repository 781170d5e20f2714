"""Pact's generators, each of which makes a fresh value to send in place of an example."""

import random
import re
import uuid
from collections.abc import Callable, Mapping
from datetime import datetime
from string import ascii_letters, digits
from typing import Any

from restcompat.core.errors import unknown
from restcompat.core.values import quoted
from restcompat.json_schema.pattern_samples import sample_text
from restcompat.json_schema.patterns import SlowPatternError
from restcompat.pact.matching.java_dates import date_pattern
from restcompat.pact.matching.settings import Settings, UnusableError, integer_in, text_in
from restcompat.pact.matching.texts import as_text
from restcompat.pact.matching.timed_pattern import TimedPattern
from restcompat.pact.stub.date_expressions import moment_for

Generator = Callable[[Any, str], Any]
"""Takes the example and the stub's base URL."""

MAX_GENERATED_CHARACTERS = 65_535
_ISO_PATTERNS = {
    "Date": "yyyy-MM-dd",
    "Time": "HH:mm:ss",
    **dict.fromkeys(["DateTime", "Timestamp"], "yyyy-MM-dd'T'HH:mm:ss.SSSXXX"),
}
_UUID_FORMATS: dict[str, Callable[[uuid.UUID], str]] = {
    "lower-case-hyphenated": str,
    "upper-case-hyphenated": lambda value: str(value).upper(),
    "simple": lambda value: value.hex,
    "urn": lambda value: value.urn,
}
_DATA_TYPES: dict[str, Callable[[Any], Any]] = {
    "STRING": as_text,
    "INTEGER": int,
    "DECIMAL": float,
    "FLOAT": float,
    "BOOLEAN": lambda value: as_text(value).lower() == "true",
}
_REGEX_ATTEMPTS = 20
_MOST_EXTRA_REPEATS = 4
_PLACEHOLDER = re.compile(r"\$\{([^{}]*)\}")


def read_generator(settings: Settings, state_parameters: Mapping[str, Any]) -> Generator:
    name = text_in(settings, "type")
    if name == "ProviderState":
        return _from_state(settings, state_parameters)
    if name not in _READERS:
        raise UnusableError(unknown("generator", name, [*_READERS, "ProviderState"]))
    return _READERS[name](settings)


def _like(example: Any, value: Any) -> Any:
    """A consumer that expects a string gets one."""
    return as_text(value) if isinstance(example, str) else value


def _size(settings: Settings, key: str) -> int:
    size = integer_in(settings, key, 10)
    if not 0 <= size <= MAX_GENERATED_CHARACTERS:
        raise UnusableError(f'"{key}" must be from 0 to {MAX_GENERATED_CHARACTERS:,}, but is {size}')
    return size


def _random_int(settings: Settings) -> Generator:
    lowest = integer_in(settings, "min", 0)
    highest = integer_in(settings, "max", max(lowest, 10))
    if lowest > highest:
        raise UnusableError(f'"min" is {lowest}, which is above "max", {highest}')
    return lambda example, base_url: _like(example, random.randint(lowest, highest))


def _random_decimal(settings: Settings) -> Generator:
    size = max(_size(settings, "digits"), 1)

    def generate(example: Any, base_url: str) -> Any:
        # A JSON number keeps 15 digits. Zeros at either end would not be kept.
        count = size if isinstance(example, str) else min(size, 15)
        figures = random.choices(digits, k=count)
        figures[0], figures[-1] = random.choices(digits[1:], k=2)
        if count > 1:
            figures.insert(random.randrange(1, count), ".")
        return "".join(figures) if isinstance(example, str) else float("".join(figures))

    return generate


def _random_characters(alphabet: str, size: int) -> Generator:
    return lambda example, base_url: "".join(random.choices(alphabet, k=size))


def _uuid(settings: Settings) -> Generator:
    style = text_in(settings, "format", "lower-case-hyphenated").lower()
    if style not in _UUID_FORMATS:
        raise UnusableError(unknown("UUID format", style, _UUID_FORMATS))
    return lambda example, base_url: _UUID_FORMATS[style](uuid.uuid4())


def _regex(settings: Settings) -> Generator:
    pattern, chance = TimedPattern(text_in(settings, "regex")), random.Random()

    def generate(example: Any, base_url: str) -> Any:
        attempts = (sample_text(pattern.text, chance, "java", _MOST_EXTRA_REPEATS) for _ in range(_REGEX_ATTEMPTS))
        return next(filter(pattern.fullmatch, attempts), example)

    return generate


def _moment(settings: Settings) -> Generator:
    pattern = date_pattern(text_in(settings, "format", "") or _ISO_PATTERNS[settings["type"]])
    expression = text_in(settings, "expression", "")
    moment_for(expression, datetime.now())  # A bad expression is reported now, not on a request.
    return lambda example, base_url: pattern.write(moment_for(expression, datetime.now().astimezone()))


def _mock_server_url(settings: Settings) -> Generator:
    url, pattern = text_in(settings, "example"), TimedPattern(text_in(settings, "regex"))
    try:
        found = pattern.search(url)
    except SlowPatternError as error:
        raise UnusableError(str(error)) from None
    if not found or not found.groups() or found[1] is None:
        raise UnusableError(f"{quoted(pattern.text)} has no group that finds the path in {quoted(url)}")
    path = found[1] if found[1].startswith("/") else "/" + found[1]
    return lambda example, base_url: base_url + path


def _from_state(settings: Settings, parameters: Mapping[str, Any]) -> Generator:
    """Only a provider knows the values that its state handlers return, so without a parameter the example stays."""
    expression = text_in(settings, "expression")
    names = _PLACEHOLDER.findall(expression) or [expression]
    if not all(name in parameters for name in names):
        return lambda example, base_url: example
    if expression in (names[0], f"${{{names[0]}}}"):
        value = parameters[names[0]]
    else:
        value = _PLACEHOLDER.sub(lambda found: as_text(parameters[found[1]]), expression)
    data_type = text_in(settings, "dataType", "RAW").upper()
    try:
        converted = _DATA_TYPES[data_type](value) if data_type in _DATA_TYPES else value
    except (TypeError, ValueError):
        raise UnusableError(f"{quoted(value, 40)} is not of the dataType {data_type}") from None
    return lambda example, base_url: converted


_READERS: dict[str, Callable[[Settings], Generator]] = {
    "RandomInt": _random_int,
    "RandomDecimal": _random_decimal,
    "RandomHexadecimal": lambda settings: _random_characters("0123456789abcdef", _size(settings, "digits")),
    "RandomString": lambda settings: _random_characters(ascii_letters + digits, _size(settings, "size")),
    "RandomBoolean": lambda settings: lambda example, base_url: _like(example, random.random() < 0.5),
    "Regex": _regex,
    "Uuid": _uuid,
    "MockServerURL": _mock_server_url,
    **dict.fromkeys(_ISO_PATTERNS, _moment),
}
