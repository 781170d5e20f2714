"""What two versions admit as a whole: which types, whether null, and which listed values."""

from collections.abc import Iterator
from typing import Any

from restcompat.json_schema import rules
from restcompat.json_schema.checks.notes import check_notes
from restcompat.json_schema.checks.passages import links_through
from restcompat.json_schema.checks.symbols import check_symbols
from restcompat.json_schema.checks.unions import check_alternatives
from restcompat.json_schema.keywords import ANY_KIND, KINDS, kind_of, type_names
from restcompat.json_schema.meaning import Meaning, meaning_of
from restcompat.json_schema.pairs import Answer, Link, Mode, Schemas, change, inclusion
from restcompat.json_schema.places import edited, place_of
from restcompat.json_schema.sameness import are_same
from restcompat.json_schema.shape import Shape
from restcompat.json_schema.text_values import receives

_SCALARS = ("string", "integer", "fraction", "boolean")
_STRING_DEMANDS = frozenset({"pattern", "minLength", "maxLength", "format", "not", "if"})


def check_values(pair: Schemas) -> Iterator[Answer]:
    if are_same(pair.old, pair.new):
        return
    if (links := links_through(pair)) is not None:
        yield from links
        return
    old, new, mode = meaning_of(pair.old), meaning_of(pair.new), pair.mode
    if not mode.values_only:
        yield from check_notes(pair)
    kinds = old.kinds & new.kinds
    if old.kinds == new.kinds or (kinds and not old.open and not new.open):
        kinds = old.kinds | new.kinds
        yield from _check_null(old, new, mode)
    else:
        yield from _check_type(old, new, mode)
        if old.admits_everything or new.admits_everything:
            return
    yield from check_symbols(old, new, kinds, mode)
    for kind in KINDS:
        if kind in old.open and kind in new.open:
            yield from check_alternatives(old, new, kind, mode)


def _check_null(old: Meaning, new: Meaning, mode: Mode) -> Iterator[Answer]:
    inner, outer = mode.inner_first(old, new)
    if old.admits_null != new.admits_null:
        breaks: bool | None = inner.admits_null
        gained = new.admits_null
    elif not old.admits_null and _is_marked_nullable(old) != _is_marked_nullable(new):
        # Null is marked as allowed, and another keyword refuses it. Tools disagree on which wins.
        breaks = None if _is_marked_nullable(inner) and not _is_marked_nullable(outer) else False
        gained = _is_marked_nullable(new)
    else:
        return
    place = edited(old.members, new.members, new.schemas[-1], _null_marks)
    rule = rules.NULLABLE_ADDED if gained else rules.NULLABLE_REMOVED
    yield change(rule, place, breaks, {"type": "null"}, old=not gained, new=gained)


def _is_marked_nullable(meaning: Meaning) -> bool:
    return any(
        "nullable" in member.keywords or ("enum" in member.keywords and "null" in member.keywords.get("type", ()))
        for member in meaning.members
    )


def _null_marks(keywords: dict[str, Any]) -> list[str]:
    marks = {
        "type": "nullable" in keywords or "null" in keywords.get("type", ()),
        "enum": any(symbol is None for symbol in keywords.get("enum", ())),
    }
    return [where for where, is_marked in marks.items() if is_marked]


def _check_type(old: Meaning, new: Meaning, mode: Mode) -> Iterator[Answer]:
    inner, outer = mode.inner_first(old, new)
    verdicts: dict[str, bool | None] = {}
    for kind in (kind for kind in KINDS if kind in inner.kinds and kind not in outer.kinds):
        verdicts[kind] = _is_refused(kind, inner, outer, mode)
        if verdicts[kind] is not False and kind in inner.open and (items := _single_item(kind, outer, mode)):
            only = inner.schemas[-1].of_kind(kind)
            yield Link(inclusion((only, *inner.schemas), items.item(0), mode.literally()))
            verdicts[kind] = False
    if inner.admits_null and not outer.admits_null and mode.wire != "text-body":
        verdicts["null"] = True
    refused = frozenset(kind for kind, verdict in verdicts.items() if verdict is not False)
    breaks = any(verdicts.values()) or (None if refused else False)
    before, after = _types(old), _types(new)
    yield change(
        rules.TYPE_CHANGED,
        place_of(old.members, new.members, new.schemas[-1], "type"),
        breaks,
        {"type": type_names(refused)},
        old=before,
        new=after,
        before=_described(before),
        after=_described(after),
    )


def _is_refused(kind: str, inner: Meaning, outer: Meaning, mode: Mode) -> bool | None:
    """Of a kind that the outer side doesn't have."""
    shapes = [alternative.shape for alternative in inner.open.get(kind, ())]
    if not shapes:
        listed = (value for value in inner.symbols.values() if kind_of(value) == kind)
        return any(not receives(outer.schemas, value, mode) for value in listed)
    if mode.wire == "json":
        return True
    if "string" in outer.open and (kind in _SCALARS or mode.wire == "text-body"):
        demands = [_string_demands(alternative.shape) for alternative in outer.open["string"]]
        return None if all(demands) else False
    # A pattern may let through nothing but numbers.
    is_patterned = kind == "string" and all("pattern" in shape.said or "format" in shape.said for shape in shapes)
    return None if is_patterned and "integer" in outer.kinds else True


def _string_demands(shape: Shape) -> bool:
    demands = _STRING_DEMANDS.intersection(shape.said)
    return bool(demands - {"format"} if shape.values("format") == ["binary"] else demands)


def _single_item(kind: str, outer: Meaning, mode: Mode) -> Shape | None:
    """As text, a scalar is also a list of one item."""
    if mode.wire == "json" or kind not in _SCALARS:
        return None
    for shape, _ in outer.open.get("array", ()):
        least, most = shape.counts("Items")
        if least <= 1 <= most and shape.said.keys().isdisjoint({"contains", "not", "if"}):
            return shape
    return None


def _types(meaning: Meaning) -> list[str]:
    return type_names(meaning.kinds | {"null"} if meaning.admits_null else meaning.kinds)


def _described(names: list[str]) -> str:
    return "any" if names == type_names(ANY_KIND) else " or ".join(names) or "nothing"
