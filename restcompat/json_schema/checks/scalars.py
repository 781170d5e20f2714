"""Strings and numbers."""

from collections.abc import Iterator

from restcompat.core.levels import Impact
from restcompat.json_schema import rules
from restcompat.json_schema.checks.keyword_edits import bound_rule, check_counts, keyword_change
from restcompat.json_schema.formats import LENGTHS
from restcompat.json_schema.pairs import Answer, Change, Link, Shapes, Step, schemas_pair
from restcompat.json_schema.pattern_tree import ANY_TEXT, lengths_of
from restcompat.json_schema.patterns import respelled
from restcompat.json_schema.ranges import LOWER, UPPER, bound, step_of, written_bound
from restcompat.json_schema.shape import Shape


def check_string(pair: Shapes) -> Iterator[Answer]:
    if pair.old.counts("Length") != pair.new.counts("Length"):
        yield from _check_lengths(pair)
    if pair.old.values("pattern") != pair.new.values("pattern"):
        yield from _check_patterns(pair)
    if "contentSchema" in pair.old.said or "contentSchema" in pair.new.said:
        old, new = (
            shape.children("contentSchema") or (shape.home.child("contentSchema"),) for shape in (pair.old, pair.new)
        )
        yield Link(schemas_pair(old, new, pair.mode._replace(wire="json", omissible=False)), Step("encoded"))


def _check_lengths(pair: Shapes) -> Iterator[Change]:
    """A limit that only spells out what the format says is harmless if the format is enforced, which we can't know."""
    inner = pair.sides[0]
    by_pattern = [lengths_of(pattern) for pattern in inner.values("pattern")]
    by_format = [LENGTHS[name] for name in inner.values("format") if name in LENGTHS]
    verdicts = (check_counts(pair, "Length", *implied) for implied in (by_pattern, by_pattern + by_format))
    for plain, enforced in zip(*verdicts, strict=True):
        yield plain if plain.impact is enforced.impact else plain._replace(impact=Impact.RISKY, probes=())


def _check_patterns(pair: Shapes) -> Iterator[Change]:
    old, new = _patterns(pair.old), _patterns(pair.new)
    if old.keys() == new.keys():
        return
    inner, outer = pair.mode.inner_first(old, new)
    unmet = [pattern for spelling, pattern in outer.items() if spelling not in inner]
    # Whether one pattern, or a format, lets through only what another does is beyond us.
    is_free = not inner and "format" not in pair.sides[0].said
    breaks = bool(unmet) and (is_free or None)
    is_added, is_removed = old.keys() < new.keys(), new.keys() < old.keys()
    rule = rules.PATTERN_ADDED if is_added else rules.PATTERN_REMOVED if is_removed else rules.PATTERN_CHANGED
    yield keyword_change(rule, pair, ("pattern",), breaks, *({"not": {"pattern": pattern}} for pattern in unmet))


def _patterns(shape: Shape) -> dict[str, str]:
    """By a spelling that is the same for `\\d` and `[0-9]`."""
    demanding = (pattern for pattern in shape.values("pattern") if pattern not in ANY_TEXT)
    return {"".join(respelled(pattern, "ecma")): pattern for pattern in demanding}


def check_number(pair: Shapes) -> Iterator[Change]:
    inner, outer = pair.sides
    for end, opposite in ((LOWER, UPPER), (UPPER, LOWER)):
        if bound(pair.old, end, pair.kind) == bound(pair.new, end, pair.kind):
            continue
        breaks = bound(inner, end, pair.kind, narrowest=True) < bound(outer, end, pair.kind)
        limit, exclusive = written_bound(outer, end)
        probe = {opposite[not exclusive]: limit if end is LOWER else -limit}
        rule = bound_rule(written_bound(pair.new, end) > written_bound(pair.old, end))
        yield keyword_change(rule, pair, end, breaks, probe)
    if pair.old.values("multipleOf") != pair.new.values("multipleOf"):
        held, demanded = step_of(inner, pair.kind), step_of(outer, pair.kind)
        if held != demanded:
            breaks = demanded is not None and (held is None or held % demanded != 0)
            probes = ({"not": {"multipleOf": step}} for step in outer.values("multipleOf"))
            yield keyword_change(rules.MULTIPLE_CHANGED, pair, ("multipleOf",), breaks, *probes)
