"""Discriminators: the property whose value names the alternative, and which value names which."""

from collections.abc import Generator, Iterator

from restcompat.core.values import quoted
from restcompat.json_schema import rules
from restcompat.json_schema.meaning import Alternative, Meaning
from restcompat.json_schema.pairs import Change, Mode, change
from restcompat.json_schema.places import Place, edited
from restcompat.json_schema.tags import Tagging, pinned_values, tagging_of
from restcompat.json_schema.wording import both_values

Group = tuple[list[Alternative], list[Alternative]]
"""Old and new alternatives that stand for each other."""


def check_discriminators(old: Meaning, new: Meaning, kind: str, mode: Mode) -> Generator[Change, None, list[Group]]:
    """It returns the alternatives that are still to be compared."""
    everything = [(old.open[kind], new.open[kind])]
    before, after = tagging_of(old.open[kind]), tagging_of(new.open[kind])
    if kind != "object" or (before.name is None and after.name is None):
        return everything
    place = edited(old.members, new.members, new.schemas[-1], _selection)
    if before.name != after.name:
        outer = mode.inner_first(before, after)[1]
        # Without a discriminator, the same demand can be made by a constant in each alternative.
        breaks = outer.name is not None and (None not in (before.name, after.name) or not _is_redundant(outer))
        yield change(
            rules.DISCRIMINATOR_CHANGED, place, breaks, {"type": "object"}, **both_values(before.name, after.name)
        )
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


def _check_values(old: Tagging, new: Tagging, groups: list[Group], place: Place, mode: Mode) -> Iterator[Change]:
    compared = {alternative for group in groups for side in group for alternative in side}
    for value, alternatives in (old.selected | new.selected).items():
        is_old = value in old.selected
        # Where the alternative lists its own values, comparing it reports them.
        if is_old == (value in new.selected) or (
            alternatives[0] in compared and value in pinned_values(alternatives[0], old.name)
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


def _is_redundant(tagging: Tagging) -> bool:
    values: dict[Alternative, set[str]] = {}
    for value, alternatives in tagging.selected.items():
        for alternative in alternatives:
            values.setdefault(alternative, set()).add(value)
    return all(set() < set(pinned_values(alternative, tagging.name)) <= named for alternative, named in values.items())
