"""The deprecation of an operation, a parameter or a header."""

from collections.abc import Iterator

from restcompat.core.finding import Finding
from restcompat.core.levels import Impact
from restcompat.core.location import Location
from restcompat.core.values import quoted
from restcompat.json_schema.sunset import removal_impact, sunset_change_impact
from restcompat.openapi import rules
from restcompat.openapi.description import Part

_SUNSET = "x-sunset"


def judge_removal(part: Part) -> tuple[Impact, str]:
    """The impact of removing it, and the end of the message that says so."""
    deprecated, sunset = part.flag("deprecated"), part.mapping.get(_SUNSET)
    remark = f" (deprecated, with {'no sunset' if sunset is None else f'the sunset {quoted(sunset)}'})"
    return removal_impact(deprecated, sunset), remark if deprecated else ""


def compare_deprecation(old: Part, new: Part, name: str, where: Location) -> Iterator[Finding]:
    was, now = old.flag("deprecated"), new.flag("deprecated")
    if was != now:
        rule = rules.DEPRECATION_ADDED if now else rules.DEPRECATION_REMOVED
        yield rule.at(where.found_at(new.child("deprecated")), name=name)
    if not now:
        return
    before, after = old.mapping.get(_SUNSET) if was else None, new.mapping.get(_SUNSET)
    if before == after:
        return
    impact = sunset_change_impact(before, after)
    # A date that comes with the deprecation is part of that edit.
    if was or impact is not Impact.COMPATIBLE:
        earlier, later = ("none" if sunset is None else quoted(sunset) for sunset in (before, after))
        place = where.found_at(new.child(_SUNSET))
        yield rules.SUNSET_CHANGED.at(
            place, old=before, new=after, impact=impact, name=name, before=earlier, after=later
        )
