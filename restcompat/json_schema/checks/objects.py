"""Objects: the properties that they name."""

from collections.abc import Iterator
from math import inf

from restcompat.core.levels import Impact
from restcompat.core.values import quoted
from restcompat.json_schema import rules
from restcompat.json_schema.annotations import HIDING_KEYWORD, annotated, is_hidden, notes_of
from restcompat.json_schema.checks.dependencies import check_dependencies, is_always_needed
from restcompat.json_schema.checks.keyword_edits import check_counts
from restcompat.json_schema.checks.maps import check_undeclared, is_closed
from restcompat.json_schema.lifecycle import judge_removal
from restcompat.json_schema.meaning import meaning_of
from restcompat.json_schema.overlap import is_map
from restcompat.json_schema.pairs import (
    Answer,
    Attempt,
    Change,
    Link,
    Probe,
    Shapes,
    Step,
    change,
    schemas_pair,
)
from restcompat.json_schema.places import Place, edited, place_of
from restcompat.json_schema.sameness import are_same, touched_properties
from restcompat.json_schema.shape import Shape, matches


def check_object(pair: Shapes) -> Iterator[Answer]:
    old, new = pair.old, pair.new
    for name in _possibly_touched(old, new):
        yield from _check_property(pair, name)
    yield from check_undeclared(pair)
    if old.counts("Properties") != new.counts("Properties"):
        inner = pair.sides[0]
        least = sum(not is_hidden(inner.member(name), pair.mode.direction) for name in inner.required)
        yield from check_counts(pair, "Properties", (least, len(inner.declared) if is_closed(inner) else inf))
    if "dependentRequired" in old.said or "dependentRequired" in new.said:
        yield from check_dependencies(pair)


def _possibly_touched(old: Shape, new: Shape) -> list[str]:
    if not _declares_in_one_part(old) or not _declares_in_one_part(new):
        names = sorted(old.declared | new.declared | old.required | new.required)
        return [name for name in names if not _is_untouched(old, new, name)]
    undeclared = old.required.keys() - old.declared.keys()
    touched = touched_properties(*old.holders("properties"), *new.holders("properties"))
    return sorted(touched | undeclared | (old.required.keys() ^ new.required.keys()))


def _declares_in_one_part(shape: Shape) -> bool:
    """And no other schema has a say in its properties."""
    declaring = shape.holders("properties")
    others = shape.holders("additionalProperties") + shape.holders("unevaluatedProperties")
    return len(declaring) == 1 and not shape.name_patterns and others in ([], declaring)


def _is_untouched(old: Shape, new: Shape, name: str) -> bool:
    is_kept = (name in old.declared) == (name in new.declared) and (name in old.required) == (name in new.required)
    return is_kept and are_same(old.member(name), new.member(name))


def _check_property(pair: Shapes, name: str) -> Iterator[Answer]:
    old, new, mode = pair.old, pair.new, pair.mode
    before, after = old.member(name), new.member(name)
    was_hidden, hidden = is_hidden(before, mode.direction), is_hidden(after, mode.direction)
    was_required, required = name in old.required and not was_hidden, name in new.required and not hidden
    was_declared, declared = name in old.declared and not was_hidden, name in new.declared and not hidden
    if was_hidden and hidden:
        return
    if was_declared and not declared and not mode.values_only:
        yield _removal(pair, name, was_required and not required, hidden)
        return
    if declared and not (was_declared or was_required or mode.literal or _is_patterned(old, name)):
        rule = rules.REQUIRED_PROPERTY_ADDED if required else rules.PROPERTY_ADDED
        place = _place(pair, name, "properties")
        added = change(rule, place, required and mode.old_is_inner, _lacking(name), new=name, name=quoted(name))
        yield added
        if not was_hidden and is_map(old) and not meaning_of(before).admits_nothing:
            # The clients of a map choose their own names, and may have chosen this one.
            clash = added._replace(impact=Impact.RISKY, probes=())
            yield Attempt(iter([schemas_pair(before, after, mode.below().literally())]), lambda: [clash])
        return
    if was_required != required:
        rule = rules.PROPERTY_MADE_REQUIRED if required else rules.PROPERTY_MADE_OPTIONAL
        place = _place(pair, name, "required")
        breaks = required == mode.old_is_inner and not is_always_needed(pair.sides[0], name)
        yield change(rule, place, breaks, _lacking(name), old=was_required, new=required, name=quoted(name))
    if was_hidden or hidden:
        return
    if was_declared and declared and _is_shut_out(old, name) and _is_shut_out(new, name):
        before, after = old.declarations(name), new.declarations(name)
    below = mode.below(omissible=mode.wire == "text" and mode.omissible and not required)
    yield Link(schemas_pair(before, after, below), Step("property", name))


def _removal(pair: Shapes, name: str, is_no_longer_required: bool, is_now_hidden: bool) -> Change:
    before, after = annotated(pair.old.member(name)), pair.new.member(name)
    impact, lifecycle = judge_removal(notes_of(before))
    keyword = HIDING_KEYWORD[pair.mode.direction]
    probes: list[Probe] = []
    if impact is Impact.INCOMPATIBLE and pair.mode.old_is_inner and not meaning_of(after).admits_everything:
        probes = [] if is_now_hidden else [{"required": [name]}]
    elif impact is Impact.INCOMPATIBLE and not pair.mode.old_is_inner and is_no_longer_required:
        probes = [_lacking(name)]
    details = {"old": name, "name": quoted(name), "keyword": keyword, "lifecycle": lifecycle}
    if is_now_hidden:
        return Change(
            rules.PROPERTY_HIDDEN, place_of(before, annotated(after), after[-1], keyword), impact, details, probes
        )
    return Change(rules.PROPERTY_REMOVED, _place(pair, name, "properties"), impact, details, probes)


def _place(pair: Shapes, name: str, keyword: str) -> Place:
    holder = (pair.new.declared if keyword == "properties" else pair.new.required).get(name, pair.new.home)
    place = edited(pair.old.parts, pair.new.parts, holder, lambda said: name in said.get(keyword, ()))
    is_declared_there = name in place.schema.keywords.get("properties", ())
    return place.at(name, "properties", name) if is_declared_there else place.at(name)


def _lacking(name: str) -> dict[str, object]:
    return {"properties": {name: False}}


def _is_patterned(shape: Shape, name: str) -> bool:
    return any(matches(pattern, name) for pattern in shape.name_patterns)


def _is_shut_out(shape: Shape, name: str) -> bool:
    """Generators close one part of an `allOf` and declare more in the next. Those properties still get sent."""
    holders = shape.holders("additionalProperties")
    return any(part.keywords["unevaluatedProperties"] is False for part in shape.blind_to(name)) or any(
        part.keywords["additionalProperties"] is False and name not in part.keywords.get("properties", ())
        for part in holders
    )
