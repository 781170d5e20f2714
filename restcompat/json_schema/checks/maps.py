"""Objects: the properties that they don't name."""

import re
from collections.abc import Iterator

from restcompat.core.values import quoted
from restcompat.json_schema import rules
from restcompat.json_schema.checks.keyword_edits import place_in
from restcompat.json_schema.keywords import CONDITIONS
from restcompat.json_schema.meaning import meaning_of
from restcompat.json_schema.pairs import Answer, Link, Shapes, Step, change, inclusion, schemas_pair
from restcompat.json_schema.pattern_tree import ANY_TEXT
from restcompat.json_schema.sameness import are_same
from restcompat.json_schema.shape import Shape
from restcompat.json_schema.validation import accepts

_KEYWORDS = ("additionalProperties", "unevaluatedProperties")


def check_undeclared(pair: Shapes) -> Iterator[Answer]:
    said = pair.old.said.keys() | pair.new.said.keys()
    # A pattern that every name matches leaves no others.
    if not said.isdisjoint(_KEYWORDS) and ANY_TEXT.isdisjoint(pair.sides[0].name_patterns):
        yield from _check_others(pair)
    if "patternProperties" in said:
        yield from _check_patterned(pair)
    if "propertyNames" in said:
        yield from _check_names(pair)


def is_closed(shape: Shape) -> bool:
    """Whether its values hold no property but those that it declares. A condition may evaluate further ones."""
    is_conditional = "additionalProperties" not in shape.said and not CONDITIONS.isdisjoint(shape.said)
    return not shape.name_patterns and not is_conditional and _forbids_others(shape)


def _forbids_others(shape: Shape) -> bool:
    return meaning_of(shape.other_members()).admits_nothing


def _check_others(pair: Shapes) -> Iterator[Answer]:
    was_closed, closed = _forbids_others(pair.old), _forbids_others(pair.new)
    if was_closed != closed:
        rule = rules.UNDECLARED_PROPERTIES_FORBIDDEN if closed else rules.UNDECLARED_PROPERTIES_ALLOWED
        inner, outer = pair.sides
        name = _unused_name(inner, outer)
        breaks = closed == pair.mode.old_is_inner
        yield change(rule, place_in(pair, *_KEYWORDS), breaks, {"required": [name]}, {"minProperties": 1})
    elif not closed:
        others = schemas_pair(pair.old.other_members(), pair.new.other_members(), pair.mode.below())
        yield Link(others, Step("undeclared"))


def _unused_name(*shapes: Shape) -> str:
    name = "other"
    while any(name in shape.declared for shape in shapes):
        name += "_"
    return name


def _check_patterned(pair: Shapes) -> Iterator[Answer]:
    inner, outer = pair.sides
    mode = pair.mode.below()
    held, demanded = inner.name_patterns, outer.name_patterns
    for pattern in dict.fromkeys(held + demanded):
        step = Step("undeclared", pattern)
        others = [other for other in (demanded if pattern in held else held) if _may_overlap(pattern, other)]
        if pattern in held and pattern in demanded:
            yield Link(inclusion(inner.patterned_members(pattern), outer.patterned_members(pattern), mode), step)
        elif pattern in held:
            # Another pattern on the outer side may have taken these names over.
            members = inclusion(inner.patterned_members(pattern), outer.other_members(), mode.literally())
            yield Link(members, step, doubtful=bool(others))
        else:
            demand = outer.patterned_members(pattern)
            if ANY_TEXT.isdisjoint(held):
                yield Link(inclusion(inner.other_members(), demand, mode.literally()), step, doubtful=bool(others))
            for other in others:
                yield Link(inclusion(inner.patterned_members(other), demand, mode.literally()), step, doubtful=True)


def _may_overlap(pattern: str, other: str) -> bool:
    starts = [re.match(r"\^([\w/:@-]*)(?![?*{])", each) if "|" not in each else None for each in (pattern, other)]
    first, second = (start[1] if start else "" for start in starts)
    return first.startswith(second) or second.startswith(first)


def _check_names(pair: Shapes) -> Iterator[Answer]:
    inner = pair.sides[0]
    held, demanded = (shape.children("propertyNames") or (shape.home.child("propertyNames"),) for shape in pair.sides)
    if is_closed(inner):
        for name in () if are_same(held, demanded) else inner.declared:
            if accepts(held, name, pair.mode.direction) and not accepts(demanded, name, pair.mode.direction):
                place = place_in(pair, "propertyNames").at(name)
                yield change(rules.PROPERTY_NAME_REFUSED, place, True, {"required": [name]}, name=quoted(name))
        return
    old, new = ((names[-1].of_kind("string"), *names) for names in pair.mode.inner_first(held, demanded))
    yield Link(schemas_pair(old, new, pair.mode.below()._replace(wire="json")), Step("name"))
