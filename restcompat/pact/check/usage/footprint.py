"""What one interaction uses of two versions of a document, and what the new one refuses of it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from restcompat.core.errors import RestcompatError
from restcompat.core.location import Direction
from restcompat.files.document import Steps
from restcompat.json_schema.schema import Version
from restcompat.pact.check.call import Call
from restcompat.pact.check.schemas.problem import Problem
from restcompat.pact.check.schemas.surplus import SurplusSearch
from restcompat.pact.check.usage.slots import Filling, Slot, slots_of
from restcompat.pact.check.usage.trail import Stop, Trail


class Side(NamedTuple):
    call: Call
    version: Version


class Spot(NamedTuple):
    """A value of the interaction."""

    stop: Stop
    refusals: list[Problem]
    """What only the new version finds wrong with the whole parameter or body of a request."""

    def refusals_here(self) -> list[Problem]:
        return [problem for problem in self.refusals if problem.path == self.stop.path]

    def is_refused_within(self) -> bool:
        return any(problem.path[: len(self.stop.path)] == self.stop.path for problem in self.refusals)


class Footprint:
    def __init__(self, old: Side, new: Side | None) -> None:
        """`new` is None where the operation is gone."""
        self.old, self.new = old, new
        self.slots: set[tuple[Direction, str]] = set()
        self.spots: dict[tuple[Direction, str], list[Spot]] = defaultdict(list)
        self.opaque: set[Direction] = set()
        """The directions in which it has values that cannot be followed."""
        try:
            self._trace()
        except RestcompatError:
            # A malformed schema is no reason to withhold the findings.
            self.opaque = {"request", "response"}

    def _trace(self) -> None:
        before = {(slot.direction, slot.key): slot for slot in slots_of(self.old.call)}
        after = {(slot.direction, slot.key): slot for slot in slots_of(self.new.call)} if self.new else {}
        for slot in (*before.values(), *after.values()):
            self.slots.update((slot.direction, subject) for subject in slot.subjects)
            if slot.is_opaque:
                self.opaque.add(slot.direction)
        for key, slot in before.items():
            if slot.filling:
                self._trace_values(slot, slot.filling, after.get(key, slot._replace(filling=None)))

    def _trace_values(self, slot: Slot, filling: Filling, successor: Slot) -> None:
        roots = slot.subjects | successor.subjects
        search = SurplusSearch(self.old.call.validator.validation())
        stops = list(Trail(self.old.version, filling, roots, search).stops())
        refusals = []
        if self.new and successor.filling:
            # Of the new version's names, only those count that the old one had for no branch at all.
            known = {stop.path: stop.subjects for stop in Trail(self.old.version, filling, roots, None).stops()}
            for stop in Trail(self.new.version, successor.filling, roots, None).stops():
                stops.append(stop._replace(subjects=stop.subjects.difference(known.get(stop.path, ()))))
            if slot.direction == "request":
                earlier = set(map(_identity, _problems(self.old.call, filling)))
                refusals = [it for it in _problems(self.new.call, successor.filling) if _identity(it) not in earlier]
        for stop in stops:
            for subject in stop.subjects:
                self.spots[slot.direction, subject].append(Spot(stop, refusals))


def _problems(call: Call, filling: Filling) -> Iterator[Problem]:
    """Each, and then why the branches of a union fail."""
    problems = call.validator.problems(filling.shape, filling.value)
    seen = set()
    for problem in problems:
        if (_identity(problem), id(problem.causes)) not in seen:
            seen.add((_identity(problem), id(problem.causes)))
            yield problem
            problems += [cause._replace(path=(*problem.path, *cause.path)) for cause in problem.causes]


def _identity(problem: Problem) -> tuple[Steps, str, str | None]:
    return problem.path, problem.keyword, problem.member
