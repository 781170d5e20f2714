"""Compares the media types of a request's or a response's body, and pairs their schemas."""

from collections.abc import Iterable, Iterator, Sequence

from restcompat.core.levels import Impact
from restcompat.core.location import Location, Side
from restcompat.json_schema.uses import Wire
from restcompat.openapi import rules
from restcompat.openapi.changes import Change, SchemaPair, narrowing, schema_or_any, widening
from restcompat.openapi.compare_forms import compare_encodings
from restcompat.openapi.leftovers import compare_leftovers
from restcompat.openapi.media_types import MediaType, media_type_of
from restcompat.openapi.model import Content, Parameter
from restcompat.openapi.shapes import is_any_bytes

_CONTENT_KEYS = frozenset({"schema", "encoding"})
_JSON = media_type_of("application/json")

_Offers = dict[MediaType, Content]
_Pair = tuple[MediaType, MediaType]


def compare_contents(
    old: Sequence[Content],
    new: Sequence[Content],
    where: Location,
    imposed: bool,
    old_fields: Sequence[Parameter] = (),
    new_fields: Sequence[Parameter] = (),
) -> Iterator[Change]:
    """`imposed` says that clients have no say in whether an added media type is used."""
    before, after = _offers(old, new), _offers(new, old)
    pairs = [(name, name) for name in before if name in after]
    if before.keys() != after.keys():
        pairs += _pairs_within_ranges(before, after, is_read=where.direction == "response")
        yield from _compare_offers(before, after, pairs, where, imposed)
    for old_type, new_type in pairs:
        earlier, later = before[old_type], after[new_type]
        if _is_adopted(old_type, earlier):
            yield rules.MEDIA_TYPE_ADDED.at(where / str(new_type), new=str(new_type), impact=Impact.RISKY)
        if _is_adopted(new_type, later):
            yield rules.MEDIA_TYPE_REMOVED.at(where / str(old_type), old=str(old_type), impact=Impact.RISKY)
        place = where if _stands_for_all(new_type, after) else where / str(new_type)
        yield from _compare_content(earlier, later, new_type if old_type.type == "*" else old_type, place)
        if not new_type.keeps_types:
            yield from compare_encodings(earlier, later, old_fields, new_fields, place)


def _offers(contents: Sequence[Content], others: Sequence[Content]) -> _Offers:
    """Where Swagger declares no media type, the other side's says what it was."""
    offers = {media_type_of(content.media_type): content for content in contents}
    if contents and contents[0].assumed and others:
        declared = {media_type_of(other.media_type) for other in others}
        if declared.isdisjoint(offers) and not others[0].assumed:
            return {min(declared, key=lambda name: (not name.keeps_types, str(name))): contents[0]}
    return offers


def _is_adopted(name: MediaType, content: Content) -> bool:
    """Whether only the other side declares this media type, and it is not the usual one."""
    return content.assumed and name.type != "*" and name != media_type_of(content.media_type)


def _pairs_within_ranges(before: _Offers, after: _Offers, *, is_read: bool) -> Iterator[_Pair]:
    """Unequal media types that can describe the same message. In each document, the most specific one applies."""

    def range_for(name: MediaType, offers: _Offers, others: _Offers) -> MediaType | None:
        if not is_read:
            return _most_specific(one for one in offers if one.covers(name))
        # Each type of a response is an offer of its own, so only one that is replaced can stand for another.
        replaced = [one for one in offers if one not in others]
        return _most_specific(one for one in replaced if one.covers(name) or one.is_syntax_of(name))

    for name in before:
        if name not in after and (wider := range_for(name, after, before)):
            yield name, wider
    for name in after:
        if name not in before and (wider := range_for(name, before, after) or _wildcard_for(name, before)):
            yield wider, name


def _wildcard_for(name: MediaType, offers: _Offers) -> MediaType | None:
    """A range that stays described this media type until it got an entry of its own."""
    return _most_specific(one for one in offers if "*" in one.subtype and one.covers(name))


def _most_specific(ranges: Iterable[MediaType]) -> MediaType | None:
    return max(ranges, key=lambda one: (one.specificity, str(one)), default=None)


def _compare_offers(
    before: _Offers, after: _Offers, pairs: Sequence[_Pair], where: Location, imposed: bool
) -> Iterator[Change]:
    def place(name: MediaType, side: Side) -> Location:
        return (where / str(name)).found_at((after if side == "current" else before)[name].part, side)

    for old, new in pairs:
        if old not in after:
            is_wider = new.covers(old) or new.is_syntax_of(old)
            rule = rules.MEDIA_TYPE_WIDENED if is_wider else rules.MEDIA_TYPE_NARROWED
            impact = widening(where) if is_wider else narrowing(where)
            yield rule.at((where / str(old)).found_at(after[new].part), old=str(old), new=str(new), impact=impact)
    for name in before.keys() - {old for old, _ in pairs}:
        yield rules.MEDIA_TYPE_REMOVED.at(place(name, "canonical"), old=str(name))
    for name in after.keys() - before.keys() - {new for old, new in pairs if old not in after}:
        yield rules.MEDIA_TYPE_ADDED.at(place(name, "current"), new=str(name), impact=Impact.RISKY if imposed else None)


def _stands_for_all(name: MediaType, offers: _Offers) -> bool:
    """Whether a subject can do without the media type, so that one schema under several types is one finding."""
    if len(offers) == 1:
        return True
    usual = offers.get(_JSON) or offers[min(offers, key=str)]
    schema = offers[name].schema
    return (schema and schema.value) == (usual.schema and usual.schema.value)


def _compare_content(old: Content, new: Content, name: MediaType, where: Location) -> Iterator[Change]:
    if name.keeps_types or not (is_any_bytes(old.schema) and is_any_bytes(new.schema)):
        wire: Wire = "json" if name.keeps_types else "text-body"
        yield SchemaPair(schema_or_any(old.schema, old.part), schema_or_any(new.schema, new.part), where, wire)
    # In Swagger a content has no object of its own.
    if old.part.steps[-2] == new.part.steps[-2] == "content":
        yield from compare_leftovers(old.part, new.part, _CONTENT_KEYS, where)
