"""Reporting the edit of a keyword between two shapes."""

from collections.abc import Iterator
from typing import Any

from restcompat.core.rule import Rule
from restcompat.core.values import quoted
from restcompat.json_schema import rules
from restcompat.json_schema.pairs import Change, Probe, Shapes, change
from restcompat.json_schema.places import Place, place_of


def place_in(pair: Shapes, *keywords: str) -> Place:
    return place_of(pair.old.parts, pair.new.parts, pair.new.home, *keywords)


def keyword_change(rule: Rule, pair: Shapes, keywords: tuple[str, ...], breaks: bool | None, *probes: Probe) -> Change:
    """Its `old` and `new` are the keywords with their values, such as `{"maxLength": 10}`."""
    old, new = (
        {k: _one_or_all(shape.values(k)) for k in keywords if k in shape.said} for shape in (pair.old, pair.new)
    )
    words = {"before": _spelled(old), "after": _spelled(new)}
    return change(rule, place_in(pair, *keywords), breaks, *probes, old=old or None, new=new or None, **words)


def check_counts(pair: Shapes, noun: str, *implied: tuple[float, float]) -> Iterator[Change]:
    """`implied` are the least and the most that the inner side's other keywords come to."""
    (old_least, old_most), (new_least, new_most) = pair.old.counts(noun), pair.new.counts(noun)
    (inner_least, inner_most), (least, most) = (shape.counts(noun) for shape in pair.sides)
    if old_least != new_least:
        breaks = max([inner_least, *(span[0] for span in implied)]) < least
        yield keyword_change(
            bound_rule(new_least > old_least), pair, (f"min{noun}",), breaks, {f"max{noun}": least - 1}
        )
    if old_most != new_most:
        breaks = min([inner_most, *(span[1] for span in implied)]) > most
        yield keyword_change(bound_rule(new_most < old_most), pair, (f"max{noun}",), breaks, {f"min{noun}": most + 1})


def bound_rule(is_tighter: bool) -> Rule:
    return rules.BOUND_TIGHTENED if is_tighter else rules.BOUND_LOOSENED


def _one_or_all(values: list[Any]) -> Any:
    distinct = {quoted(value, 10_000): value for value in values}
    return values[0] if len(distinct) == 1 else [distinct[text] for text in sorted(distinct)]


def _spelled(keywords: dict[str, Any]) -> str:
    """The message about a format has said the word already."""
    named = (f"{keyword} {quoted(value)}".removeprefix("format ") for keyword, value in keywords.items())
    return ", ".join(named) or "none"
