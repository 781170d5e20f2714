"""Strings and numbers that are likely to fit a shape, the plainest first."""

from collections.abc import Iterator
from math import ceil, floor, inf
from random import Random

from restcompat.json_schema.formats import EXAMPLES, string_formats
from restcompat.json_schema.keywords import kind_of
from restcompat.json_schema.pattern_samples import sample_text
from restcompat.json_schema.patterns import PatternError, compiled
from restcompat.json_schema.ranges import LOWER, UPPER, span, step_of, written_bound
from restcompat.json_schema.shape import Shape, matches

LONGEST_TEXT = 70_000
MOST_MEMBERS = 5000
"""In an array or object of a sample. So many distinct scalars can be made, for `uniqueItems`."""
_FILLERS = "abcA0-_ .!é"
_STRETCHES = (0, 1, 2, 3, 5, 8, 16, 40, 100, 300)
_DRAWS = 60


def texts(shape: Shape) -> Iterator[str]:
    least, most = shape.counts("Length")
    if least > min(most, LONGEST_TEXT):
        return
    demanded = shape.values("pattern")
    for text in _drafts(shape, least, most):
        verdicts = [matches(pattern, text) for pattern in demanded] if least <= len(text) <= most else [False]
        if None in verdicts:
            return
        if all(verdicts):
            yield text


def _drafts(shape: Shape, least: int, most: float) -> Iterator[str]:
    names = sorted(string_formats(*(part.keywords for part in shape.parts)))
    for example in (EXAMPLES[name] for name in names if name in EXAMPLES):
        padding = "a" * (least - len(example))
        yield f"{example}/{padding[1:]}" if padding and "//" in example else padding + example
    for pattern in shape.values("pattern"):
        yield from _matching(pattern, least)
    length = int(min(max(least, 1), most))
    yield from (filler * length for filler in _FILLERS)
    yield from ("", "a" * (length + 1), "a" * (length + 20), *(f"{'a' * length}{end}" for end in "0A-!"))
    yield from (f"{number:a>{length}}" for number in range(1, 100))
    yield "a" * int(min(most, 1000))
    if "pattern" not in shape.said:
        yield from (f"{number:a>{length}}" for number in range(100, MOST_MEMBERS))


def _matching(pattern: str, least: int) -> Iterator[str]:
    try:
        compiled(pattern, "ecma")
    except PatternError:
        return
    shortest = sample_text(pattern)
    for stretch in (max(least - len(shortest), 0 if shortest else 1), *_STRETCHES):
        yield sample_text(pattern, stretch=stretch)
    # A pattern without anchors lets anything stand around its match.
    yield from (shortest.ljust(least, "a"), shortest + "!", "!" + shortest)
    chance = Random(0)
    for draw in range(_DRAWS):
        yield sample_text(pattern, chance, stretch=least + _STRETCHES[draw % 6])


def numbers(shape: Shape, kind: str) -> Iterator[float]:
    lower, upper = written_bound(shape, LOWER), written_bound(shape, UPPER)
    for number in _near_the_bounds(shape, kind):
        if kind_of(number) == kind and (number, False) >= lower and (-number, False) >= upper:
            yield number


def _near_the_bounds(shape: Shape, kind: str) -> Iterator[float]:
    least, most = span(shape, kind)
    start = min(max(1, least), most)
    if abs(start) > 1e300 or any(step > 1e300 for step in shape.values("multipleOf")):
        return
    if "multipleOf" in shape.said and (step := step_of(shape, kind)):
        nearest = ceil(type(step)(str(start)) / step)
        multiples = (step * (nearest + offset) for offset in _offsets())
        yield from (int(multiple) if multiple.denominator == 1 else float(multiple) for multiple in multiples)
    elif kind == "integer":
        yield from (int(start) + offset for offset in _offsets())
        yield from (int(limit) for limit in (least, most) if abs(limit) != inf)
        yield from range(int(start), int(min(most, start + MOST_MEMBERS)) + 1)
    else:
        yield from (floor(start) + offset + 0.5 for offset in (0, -1, 1))
        yield from (start + offset for offset in (0, 0.25, -0.25, 0.125, -0.125, 2**-10, -(2**-10), 0.1, -0.1))
        yield from [(least + most) / 2] if max(abs(least), abs(most)) < 1e300 else []


def _offsets() -> Iterator[int]:
    yield 0
    for distance in (*range(1, 40), 100, 1000, 10**6):
        yield from (distance, -distance)
