"""Alternatives: each one on the inner side must fit one on the outer side, and in a `oneOf` only one."""

from collections.abc import Iterator
from functools import partial

from restcompat.core.values import quoted
from restcompat.json_schema import rules
from restcompat.json_schema.checks.discriminators import check_discriminators
from restcompat.json_schema.checks.partners import branch_label, partners_of, split_by_tag, union_place
from restcompat.json_schema.meaning import Alternative, Meaning
from restcompat.json_schema.overlap import never_fits
from restcompat.json_schema.pairs import Answer, Attempt, Change, Link, Mode, Shapes, change
from restcompat.json_schema.sameness import are_same


def check_alternatives(old: Meaning, new: Meaning, kind: str, mode: Mode) -> Iterator[Answer]:
    before, after = old.open[kind], new.open[kind]
    if len(before) == len(after) == 1 and not (before[0].branches and after[0].branches):
        yield Link(Shapes(before[0].shape, after[0].shape, mode, kind))
        return
    groups = yield from check_discriminators(old, new, kind, mode)
    for group in groups:
        yield from _Unions(old, new, *mode.inner_first(*group), kind, mode).check()


class _Unions:
    def __init__(
        self, old: Meaning, new: Meaning, inner: list[Alternative], outer: list[Alternative], kind: str, mode: Mode
    ) -> None:
        self._old, self._new, self._kind, self._mode = old, new, kind, mode
        self._inner = split_by_tag(inner, outer) if kind == "object" else inner
        self._outer = outer
        self._is_divided = len(inner) < len(outer)
        self._partners = partners_of(self._inner, outer)
        self._partnered = {theirs: mine for mine, theirs in self._partners.items()}

    def check(self) -> Iterator[Answer]:
        for mine in self._inner:
            yield from self._check_fit(mine)
        for theirs in self._outer:
            if theirs not in self._partnered:
                covers = (self._pair(mine, theirs, self._mode.reversed()) for mine in self._inner)
                yield Attempt(covers, partial(self._branch_change, theirs, False, False))
            if len(self._outer) > 1 and any(branch.is_exclusive for branch in theirs.branches):
                yield from self._check_exclusion(theirs)

    def _pair(self, mine: Alternative, theirs: Alternative, mode: Mode) -> Shapes:
        return Shapes(*self._mode.inner_first(mine.shape, theirs.shape), mode, self._kind)

    def _are_apart(self, mine: Alternative, theirs: Alternative) -> bool:
        return never_fits(mine.shape, theirs.shape, self._kind, self._mode.direction)

    def _check_fit(self, mine: Alternative) -> Iterator[Answer]:
        partner = self._partners.get(mine)
        others = (self._takeover(mine, theirs) for theirs in self._outer if self._may_take(mine, theirs))
        if partner is None:
            yield Attempt(others, lambda: self._branch_change(mine, True, None if self._is_shared(mine) else True))
        elif not _are_same(mine, partner):
            link = Link(self._pair(mine, partner, self._mode))
            yield Attempt(others, lambda: [link._replace(doubtful=self._is_shared(mine))], link)

    def _takeover(self, mine: Alternative, theirs: Alternative) -> Shapes:
        """Unless `theirs` may be what `mine` became, the properties that `mine` lacks are not new."""
        former = self._partnered.get(theirs)
        is_old_rival = former and mine.excludes(former) and are_same((former.shape.home,), (theirs.shape.home,))
        is_stranger = is_old_rival or mine in self._partners
        return self._pair(mine, theirs, self._mode._replace(literal=True) if is_stranger else self._mode)

    def _may_take(self, mine: Alternative, theirs: Alternative) -> bool:
        partner = self._partners.get(mine)
        if theirs is partner or self._are_apart(mine, theirs):
            return False
        if partner is not None:
            return all(self._are_apart(mine, rival) for rival in self._outer if rival.excludes(theirs))
        # A new kind of object in a union is news to clients, even if it passes for an old one with more properties.
        is_new_kind = not self._mode.old_is_inner and not self._mode.literal and theirs in self._partnered
        return not (is_new_kind and len(self._outer) > 1 and mine.shape.declared.keys() - theirs.shape.declared.keys())

    def _is_shared(self, mine: Alternative) -> bool:
        """Whether several outer alternatives may hold its values between them, though no single one does."""
        return self._is_divided and sum(not self._are_apart(mine, theirs) for theirs in self._outer) > 1

    def _branch_change(self, alternative: Alternative, is_inner: bool, breaks: bool | None) -> Iterator[Change]:
        is_old = is_inner == self._mode.old_is_inner
        label = branch_label(alternative, self._kind)
        yield change(
            rules.BRANCH_REMOVED if is_old else rules.BRANCH_ADDED,
            union_place(self._old, self._new).at(f"({label})"),
            breaks,
            alternative.shape.alone,
            **{"old" if is_old else "new": label},
            branch=quoted(label),
        )

    def _check_exclusion(self, theirs: Alternative) -> Iterator[Answer]:
        """If it took in nothing new, the inner side's own `oneOf` keeps the other alternatives' values out of it."""
        mine = self._partnered.get(theirs)
        is_mirrored = (
            mine is not None
            and not self._is_masked(mine)
            and all(mine.excludes(other) for other, partner in self._partners.items() if theirs.excludes(partner))
        )
        if mine is None or not is_mirrored or len(self._partners) < len(self._inner):
            yield from self._overlaps(theirs, mine if is_mirrored else None)
        if mine is not None and is_mirrored and not _are_same(mine, theirs):
            unwidened = self._pair(mine, theirs, self._mode.reversed()._replace(values_only=True))
            yield Attempt(iter([unwidened]), partial(self._overlaps, theirs, None))

    def _is_masked(self, mine: Alternative) -> bool:
        """In nested `oneOf`s, a value that also fits an edited rival drops out of the branch, and so excludes none."""
        nested = [branch.union for branch in mine.branches if branch.is_exclusive][1:]
        return bool(nested) and any(
            mine.excludes(rival) in nested
            and not (rival in self._partners and _are_same(rival, self._partners[rival]))
            and not self._are_apart(mine, rival)
            for rival in self._inner
        )

    def _overlaps(self, theirs: Alternative, rival: Alternative | None) -> Iterator[Change]:
        """The inner alternatives whose values may fit `theirs` as a second branch, but for those `rival` excludes."""
        for mine in self._inner:
            partner = self._partners.get(mine)
            if partner is theirs or (rival and rival.excludes(mine)) or self._are_apart(mine, theirs):
                continue
            homes = [partner] if partner else [other for other in self._outer if not self._are_apart(mine, other)]
            if any(home.excludes(theirs) for home in homes):
                yield change(
                    rules.BRANCH_OVERLAP_CHANGED,
                    union_place(self._old, self._new),
                    None,
                    (*mine.shape.alone, *theirs.shape.alone),
                    mine.shape.alone,
                    **{"new" if self._mode.old_is_inner else "old": branch_label(theirs, self._kind)},
                    branch=quoted(branch_label(theirs, self._kind)),
                    effect="is now refused" if self._mode.old_is_inner else "was refused, and may no longer be",
                )


def _are_same(one: Alternative, other: Alternative) -> bool:
    return are_same(one.shape.parts + one.shape.unions, other.shape.parts + other.shape.unions)
