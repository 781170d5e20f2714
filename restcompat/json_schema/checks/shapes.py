"""Two versions of one alternative: the checks for its kind of value, then those for any kind."""

from collections.abc import Iterator

from restcompat.core.levels import Impact
from restcompat.core.values import same_value
from restcompat.json_schema import rules
from restcompat.json_schema.checks.arrays import check_array
from restcompat.json_schema.checks.conditions import check_conditions
from restcompat.json_schema.checks.formats import check_formats
from restcompat.json_schema.checks.keyword_edits import keyword_change
from restcompat.json_schema.checks.objects import check_object
from restcompat.json_schema.checks.scalars import check_number, check_string
from restcompat.json_schema.checks.symbols import check_known_symbols
from restcompat.json_schema.formats import FORMAT_KEYWORDS
from restcompat.json_schema.keywords import CONDITIONS, NUMBERS
from restcompat.json_schema.pairs import Answer, Change, Link, Shapes
from restcompat.json_schema.shape import Shape

_BY_KIND = {
    "string": check_string,
    "integer": check_number,
    "fraction": check_number,
    "object": check_object,
    "array": check_array,
}
_TRADED_FOR_CONDITIONS = (
    *(rules.BOUND_TIGHTENED, rules.BOUND_LOOSENED, rules.MULTIPLE_CHANGED, rules.PATTERN_ADDED, rules.PATTERN_REMOVED),
    *(rules.PROPERTY_MADE_REQUIRED, rules.PROPERTY_MADE_OPTIONAL, rules.DEPENDENCY_ADDED, rules.DEPENDENCY_REMOVED),
)
_KEYWORDS = {
    "string": {"minLength", "maxLength", "pattern"},
    "integer": NUMBERS,
    "object": {"properties", "required"},
    "array": {"items", "minItems", "maxItems"},
}


def check_shapes(pair: Shapes) -> Iterator[Answer]:
    inner, outer = pair.sides
    # A condition that only the inner side has may do the work of a keyword that only the outer side has.
    is_traded = any(len(inner.holders(keyword)) > len(outer.holders(keyword)) for keyword in ("not", "if"))
    return map(_doubted, _check_keywords(pair)) if is_traded else _check_keywords(pair)


def _doubted(answer: Answer) -> Answer:
    if isinstance(answer, Link):
        return answer._replace(doubtful=True)
    if isinstance(answer, Change) and answer.impact is Impact.INCOMPATIBLE and answer.rule in _TRADED_FOR_CONDITIONS:
        return answer._replace(impact=Impact.RISKY)
    return answer


def _check_keywords(pair: Shapes) -> Iterator[Answer]:
    said = pair.old.said.keys() | pair.new.said.keys()
    yield from _BY_KIND[pair.kind](pair)
    for kind, keywords in _KEYWORDS.items():
        # Under `type: array`, a `maximum` does nothing. But an author who keeps and edits it means it.
        if kind != pair.kind and not said.isdisjoint(keywords) and all(_is_stray(shape, kind) for shape in pair.sides):
            yield from _BY_KIND[kind](pair._replace(kind=kind))
    if not said.isdisjoint(FORMAT_KEYWORDS):
        yield from check_formats(pair)
    if not said.isdisjoint(CONDITIONS) or pair.old.unions or pair.new.unions:
        yield from check_conditions(pair)
    if "x-extensible-enum" in pair.old.said and "x-extensible-enum" in pair.new.said:
        yield from check_known_symbols(pair)
    if "unreadable" in said and not same_value(pair.old.values("unreadable"), pair.new.values("unreadable")):
        yield keyword_change(rules.MALFORMED_KEYWORD_CHANGED, pair, ("unreadable",), None)


def _is_stray(shape: Shape, kind: str) -> bool:
    typed = (part.keywords for part in shape.holders("type"))
    return any(kind not in said["type"] and not said.keys().isdisjoint(_KEYWORDS[kind]) for said in typed)
