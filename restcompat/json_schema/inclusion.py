"""The one inclusion test. It asks each question once and assumes the best meanwhile, which ends recursion."""

from collections.abc import Callable, Iterable
from functools import partial

from restcompat.core.levels import Impact
from restcompat.json_schema import rules
from restcompat.json_schema.checks.shapes import check_shapes
from restcompat.json_schema.checks.values import check_values
from restcompat.json_schema.pairs import Answer, Attempt, Change, Link, Pair, Schemas, change
from restcompat.json_schema.places import Place

# Where several recursive schemas apply to one value, their combinations can grow without measure.
MAX_COMBINATIONS = 100_000
_UNION_WEIGHT = 20


class Outcome:
    """What was found for one pair."""

    __slots__ = ("changes", "fails", "links", "on_failure", "pair")

    def __init__(self, pair: Pair) -> None:
        self.pair = pair
        self.changes: list[Change] = []
        self.links: list[tuple[Link, Outcome]] = []
        self.fails = False
        self.on_failure: list[Callable[[], None]] = []


def settle(pairs: Iterable[Pair]) -> list[Outcome]:
    solver = _Solver()
    outcomes = [solver.outcome_of(pair) for pair in pairs]
    while solver.work:
        solver.work.pop()()
    return outcomes


class _Solver:
    def __init__(self) -> None:
        self.work: list[Callable[[], None]] = []
        self._outcomes: dict[Pair, Outcome] = {}
        self._combinations = 0

    def outcome_of(self, pair: Pair) -> Outcome:
        outcome = self._outcomes.get(pair)
        if outcome is None:
            outcome = self._outcomes[pair] = Outcome(pair)
            self.work.append(partial(self._adopt, outcome, self._answers(pair)))
        return outcome

    def _answers(self, pair: Pair) -> Iterable[Answer]:
        if isinstance(pair, Schemas):
            weight, home = len(pair.old) + len(pair.new) - 2, pair.new[-1]
        else:
            weight, home = _UNION_WEIGHT * len(pair.old.unions[:1]), pair.new.home
        self._combinations += weight
        if weight and self._combinations > MAX_COMBINATIONS:
            return [change(rules.COMPARISON_ABANDONED, Place(home), None)]
        return check_values(pair) if isinstance(pair, Schemas) else check_shapes(pair)

    def _adopt(self, outcome: Outcome, answers: Iterable[Answer]) -> None:
        fail = partial(self._fail, outcome)
        for answer in answers:
            if isinstance(answer, Link):
                linked = self.outcome_of(answer.pair)
                outcome.links.append((answer, linked))
                self._watch(linked, fail)
            elif isinstance(answer, Change):
                outcome.changes.append(answer)
                if answer.impact is not Impact.COMPATIBLE:
                    fail()
            elif answer.expected:
                linked = self.outcome_of(answer.expected.pair)
                outcome.links.append((answer.expected, linked))
                self._watch(linked, partial(self._give_up, outcome, answer, outcome.links[-1]))
            else:
                self._try_next(outcome, answer)

    def _give_up(self, outcome: Outcome, attempt: Attempt, expected: tuple[Link, Outcome]) -> None:
        outcome.links.remove(expected)
        self._try_next(outcome, attempt)

    def _try_next(self, outcome: Outcome, attempt: Attempt) -> None:
        candidate = next(attempt.candidates, None)
        if candidate is None:
            self._adopt(outcome, attempt.otherwise())
        else:
            self._watch(self.outcome_of(candidate), partial(self._try_next, outcome, attempt))

    def _watch(self, outcome: Outcome, on_failure: Callable[[], None]) -> None:
        (self.work if outcome.fails else outcome.on_failure).append(on_failure)

    def _fail(self, outcome: Outcome) -> None:
        if not outcome.fails:
            outcome.fails = True
            self.work += outcome.on_failure
