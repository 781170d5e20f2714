"""Two versions of one alternative: the checks for its kind of value, then those for any kind."""

from collections.abc import Iterator

from restcompat.core.values import quoted, same_value
from restcompat.json_schema import rules
from restcompat.json_schema.checks.arrays import check_array
from restcompat.json_schema.checks.conditions import check_conditions
from restcompat.json_schema.checks.formats import check_formats
from restcompat.json_schema.checks.keyword_edits import keyword_change, place_in
from restcompat.json_schema.checks.objects import check_object
from restcompat.json_schema.checks.scalars import check_number, check_string
from restcompat.json_schema.checks.symbols import symbol_step
from restcompat.json_schema.keywords import CONDITIONS, NUMBERS, key_of
from restcompat.json_schema.pairs import Answer, Change, Shapes, change
from restcompat.json_schema.shape import Shape

_BY_KIND = {
    "string": check_string,
    "integer": check_number,
    "fraction": check_number,
    "object": check_object,
    "array": check_array,
}


_KEYWORDS = {
    "string": {"minLength", "maxLength", "pattern"},
    "integer": NUMBERS,
    "object": {"properties", "required"},
    "array": {"items", "minItems", "maxItems"},
}


def check_shapes(pair: Shapes) -> Iterator[Answer]:
    said = pair.old.said.keys() | pair.new.said.keys()
    yield from _BY_KIND[pair.kind](pair)
    for kind, keywords in _KEYWORDS.items():
        # Under `type: array`, a `maximum` does nothing. But an author who keeps and edits it means it.
        if kind != pair.kind and not said.isdisjoint(keywords) and all(_is_stray(shape, kind) for shape in pair.sides):
            yield from _BY_KIND[kind](pair._replace(kind=kind))
    if not said.isdisjoint(("format", "contentEncoding", "contentMediaType")):
        yield from check_formats(pair)
    if not said.isdisjoint(CONDITIONS) or pair.old.unions or pair.new.unions:
        yield from check_conditions(pair)
    if "x-extensible-enum" in pair.old.said and "x-extensible-enum" in pair.new.said:
        yield from _check_known_symbols(pair)
    if "unreadable" in said and not same_value(pair.old.values("unreadable"), pair.new.values("unreadable")):
        yield keyword_change(rules.MALFORMED_KEYWORD_CHANGED, pair, ("unreadable",), None)


def _is_stray(shape: Shape, kind: str) -> bool:
    typed = (part.keywords for part in shape.holders("type"))
    return any(kind not in said["type"] and not said.keys().isdisjoint(_KEYWORDS[kind]) for said in typed)


def _check_known_symbols(pair: Shapes) -> Iterator[Change]:
    """Readers of an `x-extensible-enum` expect the unknown, so only taking a symbol from senders breaks."""
    old, new = (
        {key_of(value): value for listed in shape.values("x-extensible-enum") for value in map(_symbol, listed)}
        for shape in (pair.old, pair.new)
    )
    for key, value in (old | new).items():
        if (key in old) != (key in new):
            place = place_in(pair, "x-extensible-enum").at(symbol_step(value))
            if key in old:
                breaks = pair.mode.direction == "request"
                yield change(rules.EXTENSIBLE_SYMBOL_REMOVED, place, breaks, old=value, symbol=quoted(value))
            else:
                yield change(rules.EXTENSIBLE_SYMBOL_ADDED, place, False, new=value, symbol=quoted(value))


def _symbol(entry: object) -> object:
    return entry.get("value", entry) if isinstance(entry, dict) else entry
