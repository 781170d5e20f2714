"""Which uses reach which outcomes, in time linear in the links between them."""

from collections.abc import Iterator
from itertools import islice

from restcompat.json_schema.inclusion import Outcome
from restcompat.json_schema.pairs import Pair, Step

_LONGEST_ROUTE = 400


class Reach:
    def __init__(self, roots: list[Outcome]) -> None:
        self._roots = set(roots)
        self.referrers: dict[Outcome, list[tuple[Outcome, Step]]] = {root: [] for root in roots}
        """For every outcome in reach, those that link to it: the nearest to a use first."""
        reached = list(self.referrers)
        for outcome in reached:
            for link, linked in outcome.links:
                if linked not in self.referrers:
                    self.referrers[linked] = []
                    reached.append(linked)
                self.referrers[linked].append((outcome, link.step))
        self.certain = _reached_without_doubt(roots)
        self.users = self._users(roots)
        """For every outcome, a bit for each root that reaches it."""

    def routes(self, outcome: Outcome) -> Iterator[list[tuple[Pair, Step]]]:
        """The shortest way out to a use, then ways that turn off it as late as they can."""
        shortest = self._shortest(outcome)
        if len(shortest) > _LONGEST_ROUTE:
            return
        yield [(enclosing.pair, step) for enclosing, step in shortest]
        for length, within in enumerate([outcome, *(enclosing for enclosing, _ in shortest)]):
            for turn in islice(self.referrers[within], int(within not in self._roots), 4):
                route = [*shortest[:length], turn, *self._shortest(turn[0])]
                yield [(enclosing.pair, step) for enclosing, step in route]

    def _shortest(self, outcome: Outcome) -> list[tuple[Outcome, Step]]:
        route: list[tuple[Outcome, Step]] = []
        while outcome not in self._roots and len(route) <= _LONGEST_ROUTE:
            route.append(self.referrers[outcome][0])
            outcome = route[-1][0]
        return route

    def _users(self, roots: list[Outcome]) -> dict[Outcome, int]:
        """Outcomes that reach each other have the same users. Kosaraju's method finds such circles, referrers first."""
        own: dict[Outcome, int] = {}
        for index, root in enumerate(roots):
            own[root] = own.get(root, 0) | 1 << index
        users: dict[Outcome, int] = {}
        for start in reversed(_in_finishing_order(roots)):
            if start in users:
                continue
            circle, bits = [start], 0
            users[start] = 0
            for outcome in circle:
                bits |= own.get(outcome, 0)
                for referrer, _ in self.referrers[outcome]:
                    if referrer not in users:
                        users[referrer] = 0
                        circle.append(referrer)
                    bits |= users[referrer]
            users.update(dict.fromkeys(circle, bits))
        return users


def _reached_without_doubt(roots: list[Outcome]) -> set[Outcome]:
    reached, pending = set(roots), list(roots)
    while pending:
        for link, linked in pending.pop().links:
            if not link.doubtful and linked not in reached:
                reached.add(linked)
                pending.append(linked)
    return reached


def _in_finishing_order(roots: list[Outcome]) -> list[Outcome]:
    finished, seen = [], set()
    for root in roots:
        stack = [] if root in seen else [(root, iter(root.links))]
        seen.add(root)
        while stack:
            for _, linked in stack[-1][1]:
                if linked not in seen:
                    seen.add(linked)
                    stack.append((linked, iter(linked.links)))
                    break
            else:
                finished.append(stack.pop()[0])
    return finished
