"""Discriminators: the property whose value names the alternative, and which value names which."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

from restcompat.core.values import quoted
from restcompat.json_schema import rules
from restcompat.json_schema.checks.partners import tags_of
from restcompat.json_schema.meaning import Alternative, Meaning, mapped_subtypes
from restcompat.json_schema.pairs import Change, Mode, change
from restcompat.json_schema.places import Place, edited
from restcompat.json_schema.schema import Schema

Group = tuple[list[Alternative], list[Alternative]]
"""Old and new alternatives that stand for each other."""


class _Tagging(NamedTuple):
    name: str | None
    selected: dict[str, list[Alternative]]
    """By the property's value."""
    untagged: list[Alternative]


def check_discriminators(old: Meaning, new: Meaning, kind: str, mode: Mode) -> Generator[Change, None, list[Group]]:
    """It returns the alternatives that are still to be compared."""
    everything = [(old.open[kind], new.open[kind])]
    before, after = _tagging(old.open[kind]), _tagging(new.open[kind])
    if kind != "object" or (before.name is None and after.name is None):
        return everything
    place = edited(old.members, new.members, new.schemas[-1], _selection)
    if before.name != after.name:
        outer = mode.inner_first(before, after)[1]
        # Without a discriminator, the same demand can be made by a constant in each alternative.
        breaks = outer.name is not None and (None not in (before.name, after.name) or not _is_redundant(outer))
        words = {
            "before": quoted(before.name) if before.name else "none",
            "after": quoted(after.name) if after.name else "none",
        }
        yield change(rules.DISCRIMINATOR_CHANGED, place, breaks, old=before.name, new=after.name, **words)
        return everything
    groups = {
        (*before.selected[value], None, *alternatives): (before.selected[value], alternatives)
        for value, alternatives in after.selected.items()
        if value in before.selected
    }
    yield from _check_values(before, after, list(groups.values()), place, mode)
    rest = [(before.untagged, after.untagged)] if before.untagged or after.untagged else []
    return [*groups.values(), *rest]


def _selection(keywords: dict[str, object]) -> object:
    return "discriminator" in keywords and [keywords.get(word) for word in ("discriminator", "oneOf", "anyOf")]


def _check_values(old: _Tagging, new: _Tagging, groups: list[Group], place: Place, mode: Mode) -> Iterator[Change]:
    compared = {alternative for group in groups for side in group for alternative in side}
    for value, alternatives in (old.selected | new.selected).items():
        is_old = value in old.selected
        # Where the alternative lists its own values, comparing it reports them.
        if is_old == (value in new.selected) or (
            alternatives[0] in compared and value in _pinned(alternatives[0], old.name)
        ):
            continue
        yield change(
            rules.DISCRIMINATOR_VALUE_REMOVED if is_old else rules.DISCRIMINATOR_VALUE_ADDED,
            place.at(value),
            is_old == mode.old_is_inner,
            (
                place.schema.beside({"required": [old.name], "properties": {old.name: {"const": value}}}),
                *alternatives[0].shape.alone,
            ),
            **{"old" if is_old else "new": value},
            value=quoted(value),
        )


def _tagging(alternatives: list[Alternative]) -> _Tagging:
    union = next((branch.union for it in alternatives for branch in it.branches if branch.is_discriminated), None)
    if union is None:
        return _Tagging(None, {}, alternatives)
    name = str(union.keywords["discriminator"].get("propertyName"))
    mapped: dict[Schema, list[str]] = {}
    for value, target in mapped_subtypes(union).items():
        mapped.setdefault(target, []).append(value)
    tagging = _Tagging(name, {}, [])
    for alternative in alternatives:
        values = _values(alternative, union, name, mapped)
        for value in values:
            tagging.selected.setdefault(value, []).append(alternative)
        if not values:
            tagging.untagged.append(alternative)
    return tagging


def _values(alternative: Alternative, union: Schema, name: str, mapped: dict[Schema, list[str]]) -> list[str]:
    """From the mapping, else from the alternative's own `enum`, else its component's name."""
    chosen = [branch for branch in alternative.branches if branch.union is union]
    if not chosen:
        return []
    _, keyword, schema = chosen[0]
    target = (
        schema if keyword == "discriminator" else schema.target() if "$ref" in schema.keywords else schema.unwrapped()
    )
    if target in mapped:
        return mapped[target]
    if target is union:
        return []
    is_named = keyword == "discriminator" or target is not schema
    pinned = _pinned(alternative, name)
    return (
        [target.subject]
        if is_named and (not pinned or (target.subject in pinned and keyword == "discriminator"))
        else pinned
    )


def _pinned(alternative: Alternative, name: str | None) -> list[str]:
    symbols = tags_of(alternative.shape).get(name or "", {})
    return [value if isinstance(value, str) else quoted(value) for value in symbols.values()]


def _is_redundant(tagging: _Tagging) -> bool:
    values: dict[Alternative, set[str]] = {}
    for value, alternatives in tagging.selected.items():
        for alternative in alternatives:
            values.setdefault(alternative, set()).add(value)
    return all(set() < set(_pinned(alternative, tagging.name)) <= named for alternative, named in values.items())
