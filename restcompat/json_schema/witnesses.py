"""A whole body or parameter that shows a change: made where the change is, wrapped on the way out, then confirmed."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, tee
from typing import Any

from restcompat.core.finding import Witness
from restcompat.core.location import Direction
from restcompat.json_schema.keywords import type_names
from restcompat.json_schema.meaning import meaning_of
from restcompat.json_schema.pairs import Change, Pair, Probe, Schemas, Shapes, Step
from restcompat.json_schema.samples import Sampler, is_small, tag_of
from restcompat.json_schema.schema import Conjunction
from restcompat.json_schema.shape import Shape
from restcompat.json_schema.text_values import receives
from restcompat.json_schema.validation import validates

Route = Sequence[tuple[Pair, Step]]
"""From the pair that has the change out to a use: each pair, and where the one before it lies in its value."""

_LOCAL_EFFORT = 60
_WRAPPINGS = 4
_WHOLE_TRIES = 8


class WitnessMaker:
    def __init__(self, direction: Direction) -> None:
        self._direction = direction
        self._sampler = Sampler(direction)

    def witness(self, change: Change, pair: Pair, routes: Iterable[Route]) -> Witness | None:
        local: Iterator[Any] = chain.from_iterable(self._showing(pair, probe) for probe in change.probes)
        for route in routes:
            local, values = tee(local)
            within = pair
            for enclosing, step in route:
                values = self._wrapped(values, within, enclosing, step)
                within = enclosing
            for value in islice(values, _WHOLE_TRIES):
                if is_small(value) and self._separates(*_sides(within), value):
                    return Witness(self._direction, value)
        return None

    def _separates(self, inner: Conjunction, outer: Conjunction, value: Any) -> bool:
        return validates(outer, value, self._direction) is False and bool(validates(inner, value, self._direction))

    def _showing(self, pair: Pair, probe: Probe) -> Iterator[Any]:
        """Values at the place of the change."""
        inner, outer = _sides(pair)
        demands = (inner[-1].beside(probe),) if isinstance(probe, dict) else probe
        if isinstance(pair, Shapes):
            demands = (inner[-1].plus({"type": type_names(frozenset([pair.kind]))}), *demands)
        elif not isinstance(probe, dict) and all(part.version is inner[-1].version for part in probe):
            # The probe is one of the inner side's own alternatives.
            inner, demands = probe, ()
        # A plain probe of an object is the very opposite of the keyword that changed, and a validator there is dear.
        is_telling = isinstance(pair, Shapes) and pair.kind == "object" and isinstance(probe, dict) and bool(probe)
        effort = 0
        for value in self._sampler.values((*demands, *inner)):
            if is_small(value) and (is_telling or receives(outer, value, pair.mode) is False):
                yield value
            effort += 1 + (len(value) if isinstance(value, dict) else 0) ** 2 // 4
            if effort > _LOCAL_EFFORT:
                return

    def _wrapped(self, values: Iterable[Any], within: Pair, enclosing: Pair, step: Step) -> Iterator[Any]:
        for value in islice(values, _WHOLE_TRIES):
            if isinstance(enclosing, Shapes):
                yield from islice(self._around(value, enclosing.sides[0], step), _WRAPPINGS)
            elif isinstance(within, Shapes):
                yield self._tagged(value, within.sides[0], enclosing)
            else:
                yield value

    def _tagged(self, value: Any, shape: Shape, pair: Schemas) -> Any:
        alternatives = meaning_of(_sides(pair)[0]).alternatives
        if isinstance(value, dict):
            return value | next((tag_of(it) for it in alternatives if it.shape is shape), {})
        return value

    def _around(self, value: Any, shape: Shape, step: Step) -> Iterator[Any]:
        sampler = self._sampler
        if step.into == "property":
            yield from sampler.objects(shape, {step.key: value})
        elif step.into == "undeclared":
            for name in islice(sampler.spare_names(shape, step.key), 2):
                yield from islice(sampler.objects(shape, {name: value}), 2)
        elif step.into == "name" and isinstance(value, str):
            for member in sampler.first(shape.member(value)):
                yield from sampler.objects(shape, {value: member})
        elif step.into in ("item", "contained"):
            yield from sampler.arrays(shape, {step.key or 0: value})
        elif step.into == "same":
            yield from sampler.objects(shape, value) if isinstance(value, dict) else [value]


def _sides(pair: Pair) -> tuple[Conjunction, Conjunction]:
    if isinstance(pair, Schemas):
        return pair.mode.inner_first(pair.old, pair.new)
    inner, outer = pair.sides
    return inner.alone, outer.alone
