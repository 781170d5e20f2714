"""Compares a query, a form or multipart data: the same names in any order, and each name's values in the same order."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

from restcompat.core.values import quoted
from restcompat.pact.contract.http import unescaped
from restcompat.pact.matching.mismatch import MISSING, UNEXPECTED, Mismatch
from restcompat.pact.matching.rule_tree import EQUALITY, Cursor
from restcompat.pact.matching.texts import shown
from restcompat.pact.matching.values import compare_items

Values = TypeVar("Values")


def compare_named(
    example: Mapping[str, Values],
    actual: Mapping[str, Values],
    rules: Cursor,
    kind: str,
    compare: Callable[[Values, Values, Cursor], Mismatch | None],
) -> Iterator[str]:
    """One text at most for each name."""
    for name, values in example.items():
        if mismatch := compare(values, actual[name], rules.child(name)) if name in actual else MISSING:
            yield mismatch.told(kind, name)
    for name in actual:
        if name not in example:
            yield UNEXPECTED.told(kind, name)


def compare_texts(example: Sequence[str], actual: Sequence[str], at: Cursor) -> Mismatch | None:
    """Under a rule a name may have any number of values, each of which must obey it."""
    if not at.is_exact:
        return next(compare_items(example, actual, at, any_length=at.rule != EQUALITY), None)
    if example == actual:
        return None
    return Mismatch(f"different: expected {_listed(example)}, but got {_listed(actual)}")


def in_written_order(query: str) -> list[list[str]]:
    """Version 1 compares the query as a string, apart from its escapes."""
    return [[unescaped(half) for half in pair.split("=", 1)] for pair in query.split("&")]


def _listed(values: Sequence[str]) -> str:
    return shown(values[0]) if len(values) == 1 else quoted([value[:80] for value in values[:20]])
