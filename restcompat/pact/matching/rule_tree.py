"""Matching rules arranged by path, and a cursor that finds the rule for each value as a comparison descends."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from restcompat.pact.matching.checks import Check, equal, not_empty, same_type
from restcompat.pact.matching.rule_paths import RulePath, Star, Step


class ValueRule(NamedTuple):
    """What a rule asks of its value and of everything below it."""

    checks: tuple[Check, ...]
    either: bool = False

    def wanted(self, example: Any, actual: Any) -> str | None:
        """None where `actual` passes."""
        unmet = []
        for check in self.checks:
            if (wanted := check(example, actual)) is not None:
                unmet.append(wanted)
            elif self.either:
                return None
        return (" or " if self.either else " and ").join(unmet) if unmet else None

    @property
    def frees_length(self) -> bool:
        return same_type in self.checks or not_empty in self.checks


class Variant(NamedTuple):
    """For `arrayContains`: some item must match this item of the example, under these rules."""

    item: int
    rules: "Cursor"


class Shape(NamedTuple):
    """What a rule asks of the array or object that it is put on. It does not pass down."""

    at_least: int | None = None
    at_most: int | None = None
    like_members: bool = False
    """Any keys or any length, each member being like the example's."""
    key_rule: ValueRule | None = None
    variants: tuple[Variant, ...] = ()


EQUALITY = ValueRule((equal,))
AS_IN_THE_EXAMPLE = Shape()
Rank = tuple[int, int]
"""A path's steps that are not stars, then all its steps. This orders rules as the specification's score does."""


class Branch:
    __slots__ = ("below", "rank", "rule", "shape")

    def __init__(self, rank: Rank = (0, 0)) -> None:
        self.rank = rank
        self.below: dict[Step, Branch] = {}
        self.rule: ValueRule | None = None
        self.shape = AS_IN_THE_EXAMPLE

    def grow(self, path: RulePath) -> "Branch":
        branch = self
        for step in path:
            if step not in branch.below:
                named, length = branch.rank
                branch.below[step] = Branch((named + isinstance(step, str), length + 1))
            branch = branch.below[step]
        return branch


class Cursor(NamedTuple):
    rule: ValueRule = EQUALITY
    rank: Rank = (-1, 0)
    shape: Shape = AS_IN_THE_EXAMPLE
    branches: tuple[Branch, ...] = ()
    """Those whose paths lead to this value and go on."""

    @property
    def is_exact(self) -> bool:
        """Whether no rule loosens this value or any below it."""
        return self.rule == EQUALITY and self.shape is AS_IN_THE_EXAMPLE and not self.branches

    def child(self, key: str | int) -> "Cursor":
        if not self.branches and self.shape is AS_IN_THE_EXAMPLE:
            return self
        return self.moved_to(step_down(self.branches, (str(key), Star.KEY, Star.INDEX)))

    def moved_to(self, branches: list[Branch]) -> "Cursor":
        rule, rank = self.rule, self.rank
        for branch in branches:
            if branch.rule and branch.rank > rank:
                rule, rank = branch.rule, branch.rank
        shape, shape_rank = AS_IN_THE_EXAMPLE, rank
        for branch in branches:
            if branch.shape is not AS_IN_THE_EXAMPLE and branch.rank >= shape_rank:
                shape, shape_rank = branch.shape, branch.rank
        return Cursor(rule, rank, shape, tuple([branch for branch in branches if branch.below]))


NO_RULES = Cursor()


def step_down(branches: Iterable[Branch], steps: Iterable[Step]) -> list[Branch]:
    return [branch.below[step] for step in steps for branch in branches if step in branch.below]
