"""Narrows a request down to the few interactions that it could match, however many there are."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from restcompat.pact.matching.actual import ActualRequest
from restcompat.pact.matching.payloads import MalformedError
from restcompat.pact.stub.clues import Clue, Probe

Entry = tuple[int, Sequence[Clue]]
"""An interaction's position, and its clues."""

_MOST_LEVELS = 16


class Index(NamedTuple):
    """Each interaction is filed under one of its clues. Those that share it are indexed again, by their others."""

    unfiled: tuple[int, ...]
    tables: tuple[tuple[Probe, dict[Hashable, "Index"]], ...] = ()

    def candidates(self, request: ActualRequest) -> Sequence[int]:
        """In file order. Every interaction that matches is among them."""
        found: Sequence[int] = self.unfiled
        for probe, table in self.tables:
            try:
                values = table.keys() & probe(request)
            except MalformedError:
                continue
            for value in values:
                inner = table[value]
                more = inner.candidates(request) if inner.tables else inner.unfiled
                found = sorted((*found, *more)) if found else more
        return found


def build_index(entries: Sequence[Entry], level: int = 0) -> Index:
    if len(entries) == 1 or level == _MOST_LEVELS:
        return Index(tuple(position for position, _ in entries))
    holders = Counter(clue for _, clues in entries for clue in set(clues))
    unfiled = []
    filed: dict[Probe, dict[Hashable, list[Entry]]] = {}
    for position, clues in entries:
        telling = [clue for clue in clues if holders[clue] < len(entries)]
        if telling:
            cheapest = telling[0][0]
            rarest = min((clue for clue in telling if clue[0] is cheapest), key=holders.__getitem__)
            filed.setdefault(cheapest, {}).setdefault(rarest[1], []).append((position, telling))
        else:
            unfiled.append(position)
    tables = (
        (probe, {value: build_index(group, level + 1) for value, group in groups.items()})
        for probe, groups in filed.items()
    )
    return Index(tuple(unfiled), tuple(tables))
