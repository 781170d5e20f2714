"""Compares request bodies, and the media types of any body."""

from collections.abc import Iterator, Sequence

from restcompat.core.levels import Impact
from restcompat.core.location import Location
from restcompat.json_schema.uses import Wire
from restcompat.openapi import rules
from restcompat.openapi.changes import Change, SchemaPair, narrowing, schema_or_any, widening, within
from restcompat.openapi.compare_forms import compare_encodings
from restcompat.openapi.leftovers import compare_leftovers
from restcompat.openapi.media_types import MediaType, media_type_of
from restcompat.openapi.model import Content, Parameter, RequestBody
from restcompat.openapi.shapes import is_any_bytes

_BODY_KEYS = frozenset({"required", "content", "name", "in", "schema"})
_CONTENT_KEYS = frozenset({"schema", "encoding"})
_JSON = media_type_of("application/json")

_Offers = dict[MediaType, Content]


def compare_bodies(old: RequestBody | None, new: RequestBody | None, where: Location) -> Iterator[Change]:
    if old and new:
        yield from _compare_kept(old, new, within(where, old.part, new.part))
    elif old:
        yield rules.BODY_REMOVED.at(where.found_at(old.part, "canonical"))
    elif new:
        demanded = new.required and where.direction == "request"
        yield (rules.REQUIRED_BODY_ADDED if demanded else rules.BODY_ADDED).at(where.found_at(new.part))


def _compare_kept(old: RequestBody, new: RequestBody, where: Location) -> Iterator[Change]:
    # A Swagger form is required if a field is, and the schemas report that.
    if old.required != new.required and not old.fields:
        if new.required:
            yield rules.BODY_BECAME_REQUIRED.at(where, impact=narrowing(where))
        else:
            yield rules.BODY_BECAME_OPTIONAL.at(where, impact=widening(where))
    is_pushed = where.direction == "response"
    yield from compare_contents(
        old.contents, new.contents, where, is_pushed and bool(old.contents), old.fields, new.fields
    )
    if not old.fields and not new.fields:
        yield from compare_leftovers(old.part, new.part, _BODY_KEYS, where)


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
    pairs = list(_pairs(before, after, where))
    for old_type, new_type in pairs:
        earlier, later = before[old_type], after[new_type]
        yield from _compare_range(old_type, new_type, before, after, where.found_at(later.part))
        if earlier.assumed and old_type != media_type_of(earlier.media_type) and new_type.type != "*":
            yield rules.MEDIA_TYPE_ADDED.at(where / str(new_type), new=str(new_type), impact=Impact.RISKY)
        place = where if _stands_for_all(new_type, after) else where / str(new_type)
        yield from _compare_content(earlier, later, new_type if old_type.type == "*" else old_type, place)
        if not new_type.keeps_types:
            yield from compare_encodings(earlier, later, old_fields, new_fields, place)
    for name in before.keys() - {old_type for old_type, _ in pairs}:
        yield rules.MEDIA_TYPE_REMOVED.at((where / str(name)).found_at(before[name].part, "canonical"), old=str(name))
    for name in after.keys() - {new_type for _, new_type in pairs}:
        place = (where / str(name)).found_at(after[name].part)
        yield rules.MEDIA_TYPE_ADDED.at(place, new=str(name), impact=Impact.RISKY if imposed else None)


def _offers(contents: Sequence[Content], others: Sequence[Content]) -> _Offers:
    """Where Swagger declares no media type, the other side's says what it was."""
    offers = {media_type_of(content.media_type): content for content in contents}
    if contents and contents[0].assumed and others:
        declared = {media_type_of(other.media_type) for other in others}
        if declared.isdisjoint(offers) and not others[0].assumed:
            return {min(declared, key=lambda name: (not name.keeps_types, str(name))): contents[0]}
    return offers


def _pairs(before: _Offers, after: _Offers, where: Location) -> Iterator[tuple[MediaType, MediaType]]:
    """The media types that can describe the same message. In each document, the most specific one applies."""

    def closest(name: MediaType, offers: _Offers, *, by_syntax: bool) -> MediaType | None:
        covering = [offer for offer in offers if offer.covers(name) or (by_syntax and offer.is_syntax_of(name))]
        return max(covering, key=lambda offer: (offer.specificity, str(offer)), default=None)

    is_read = where.direction == "response"
    for name in before:
        if name in after:
            yield name, name
        elif wider := closest(
            name, {offer: after[offer] for offer in after if not is_read or offer not in before}, by_syntax=is_read
        ):
            yield name, wider
    for name in after:
        if name not in before:
            candidates = {offer: before[offer] for offer in before if not is_read or offer not in after}
            if wider := closest(name, candidates, by_syntax=is_read):
                yield wider, name


def _compare_range(
    old: MediaType, new: MediaType, before: _Offers, after: _Offers, where: Location
) -> Iterator[Change]:
    if old == new:
        return
    if old in after:
        yield rules.MEDIA_TYPE_ADDED.at(where / str(new), new=str(new))
    elif new.covers(old) or new.is_syntax_of(old):
        yield rules.MEDIA_TYPE_WIDENED.at(where / str(old), old=str(old), new=str(new), impact=widening(where))
    else:
        yield rules.MEDIA_TYPE_NARROWED.at(where / str(old), old=str(old), new=str(new), impact=narrowing(where))


def _stands_for_all(name: MediaType, offers: _Offers) -> bool:
    """Whether a subject can do without the media type, so that one schema under several types is one finding."""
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
