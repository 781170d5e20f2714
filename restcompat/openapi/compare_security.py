"""Compares what two operations ask for as authentication."""

from collections.abc import Iterator, Mapping, Sequence

from restcompat.core.finding import Finding
from restcompat.core.levels import Impact
from restcompat.core.location import Location
from restcompat.openapi import rules
from restcompat.openapi.changes import narrowing, widening
from restcompat.openapi.description import Description
from restcompat.openapi.model import Operation, Requirement, SecurityScheme
from restcompat.openapi.security import security_schemes_of

_Schemes = Mapping[str, SecurityScheme]


class SecurityComparison:
    """Schemes are matched by what they put on the wire, so renaming one changes nothing."""

    def __init__(self, old: Description, new: Description) -> None:
        self._old, self._new = security_schemes_of(old), security_schemes_of(new)
        self._successors = {name: _successor(scheme, self._old, self._new) for name, scheme in self._old.items()}

    def compare(self, old: Operation, new: Operation, where: Location) -> Iterator[Finding]:
        before, after = old.security or ({},), new.security or ({},)
        renamed = [{self._successors.get(name, name): scopes for name, scopes in way.items()} for way in before]
        is_stricter = not all(_admits(after, way) for way in renamed)
        is_looser = not all(_admits(renamed, way) for way in after)
        if is_stricter or is_looser:
            # A change that is both is reported as the one that hurts.
            tightened = is_stricter and not (is_looser and where.direction == "response")
            rule = rules.SECURITY_TIGHTENED if tightened else rules.SECURITY_RELAXED
            yield rule.at(
                _place(old, new, where),
                old=_spelled(before),
                new=_spelled(after),
                impact=narrowing(where) if tightened else widening(where),
                before=" or ".join(_spelled(before)),
                after=" or ".join(_spelled(after)),
            )
        if {} not in after or where.direction == "response":
            still_used = {name for way in after for name in way}
            for name in sorted({name for way in before for name in way} & self._old.keys()):
                if (successor := self._successors[name]) in still_used and successor in self._new:
                    yield from _compare_schemes(self._old[name], self._new[successor])


def _admits(alternatives: Sequence[Requirement], held: Requirement) -> bool:
    """Whether credentials that meet `held` are enough for one of the alternatives."""
    return any(
        all(name in held and set(scopes) <= set(held[name]) for name, scopes in way.items()) for way in alternatives
    )


def _successor(scheme: SecurityScheme, old: _Schemes, new: _Schemes) -> str:
    """The name of the scheme in the new document. Its own, unless it was plainly renamed."""
    if scheme.name in new and _form(new[scheme.name]) == _form(scheme):
        return scheme.name
    alike = [other for other in new.values() if _form(other) == _form(scheme)]
    fresh = [other for other in alike if other.name not in old or _form(old[other.name]) != _form(other)]
    merged_into = [other for other in alike if other.urls == scheme.urls and scheme.name not in new]
    best = min(fresh or merged_into, key=lambda other: (other.urls != scheme.urls, other.name), default=scheme)
    return best.name


def _form(scheme: SecurityScheme) -> str:
    if scheme.kind == "apiKey":
        name = scheme.parameter.lower() if scheme.location == "header" else scheme.parameter
        return f'a key in the {scheme.location} "{name}"'
    return f"{scheme.kind} {scheme.http_scheme}".strip()


def _compare_schemes(old: SecurityScheme, new: SecurityScheme) -> Iterator[Finding]:
    where = Location(f"securitySchemes/{new.name}", new.part)
    if _form(old) != _form(new):
        yield rules.SECURITY_SCHEME_CHANGED.at(where, old=_form(old), new=_form(new), scheme=new.name)
        return
    old_flows, new_flows = ({place.partition("/")[0] for place in side.urls} for side in (old, new))
    reported = set()
    for place in sorted(old.urls.keys() | new.urls.keys()):
        flow, before, after = place.partition("/")[0], old.urls.get(place), new.urls.get(place)
        if before == after or flow in reported:
            continue
        if before and after:
            yield rules.SECURITY_URL_CHANGED.at(where / place, old=before, new=after, scheme=new.name, place=place)
            continue
        is_whole = (flow in old_flows) != (flow in new_flows)
        if is_whole:
            reported.add(flow)
        named = flow if is_whole else place
        rule = rules.SECURITY_FLOW_REMOVED if before else rules.SECURITY_FLOW_ADDED
        impact = Impact.RISKY if before and not is_whole else None
        yield rule.at(where / named, old=before, new=after, impact=impact, scheme=new.name, place=named)


def _place(old: Operation, new: Operation, where: Location) -> Location:
    if new.part.mapping.get("security") is not None:
        return (where / "security").found_at(new.part.child("security"))
    if old.part.mapping.get("security") is not None:
        return where / "security"
    return Location("security", new.part.description.root.child("security"), "current", where.direction)


def _spelled(alternatives: Sequence[Requirement]) -> list[str]:
    def scheme(name: str, scopes: Sequence[str]) -> str:
        return f"{name} ({', '.join(sorted(set(scopes)))})" if scopes else name

    return sorted({" and ".join(scheme(*entry) for entry in sorted(way.items())) or "none" for way in alternatives})
