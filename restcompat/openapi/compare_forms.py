"""Compares how the fields of a form or a multipart body are encoded."""

from collections.abc import Iterator, Sequence

from restcompat.core.levels import Impact
from restcompat.core.location import Location
from restcompat.openapi import rules
from restcompat.openapi.changes import Change
from restcompat.openapi.compare_parameters import compare_headers, serialization_of
from restcompat.openapi.description import Part
from restcompat.openapi.leftovers import compare_leftovers
from restcompat.openapi.media_types import MediaType, media_type_of
from restcompat.openapi.model import Content, Parameter
from restcompat.openapi.operations import headers_of
from restcompat.openapi.serialization import Serialization, compare_serialization
from restcompat.openapi.shapes import properties_of

_ENCODING_KEYS = frozenset({"contentType", "headers", "style", "explode", "allowReserved"})


def compare_encodings(
    old: Content, new: Content, old_fields: Sequence[Parameter], new_fields: Sequence[Parameter], where: Location
) -> Iterator[Change]:
    if not (old_fields or new_fields or "encoding" in old.part.mapping or "encoding" in new.part.mapping):
        return
    before, after = _serializations(old, old_fields), _serializations(new, new_fields)
    for name in sorted(before.keys() & after.keys()):
        earlier, later = before[name], after[name]
        place, noun = (where / "encoding" / name).found_at(later.part), f'form field "{name}"'
        if bool(old_fields) != bool(new_fields):
            # The two versions have different defaults, and a document that leaves it out means neither.
            if _is_stated(earlier) or _is_stated(later):
                bare = [side._replace(part=side.part.holding(None)) for side in (earlier, later)]
                yield from compare_serialization(bare[0], bare[1], noun, place)
            continue
        yield from compare_serialization(earlier, later, noun, place)
        if not old_fields:
            yield from _compare_content_types(earlier.part, later.part, noun, place)
            yield from compare_headers(headers_of(earlier.part), headers_of(later.part), place)
            yield from compare_leftovers(earlier.part, later.part, _ENCODING_KEYS, place)


def _serializations(content: Content, fields: Sequence[Parameter]) -> dict[str, Serialization]:
    if fields:
        return {field.name: serialization_of(field) for field in fields}
    properties, _ = properties_of(content.schema)
    encodings = content.part.child("encoding")
    found = {}
    for name in (*properties, *encodings.mapping):
        part = encodings.child(name)
        style = part.text("style", "form")
        found[name] = Serialization(style, part.flag("explode", style == "form"), None, properties.get(name), part)
    return found


def _is_stated(serialization: Serialization) -> bool:
    return not serialization.part.mapping.keys().isdisjoint(("collectionFormat", "style", "explode"))


def _compare_content_types(old: Part, new: Part, noun: str, where: Location) -> Iterator[Change]:
    before, after = _content_types(old), _content_types(new)
    if before == after:
        return
    sent, read = (before, after) if where.direction == "request" else (after, before)
    if not sent or not read:
        # The default depends on the schema, and few servers hold a client to it.
        impact = Impact.RISKY
    else:
        understood = all(any(offer.covers(name) for offer in read) for name in sent)
        impact = Impact.COMPATIBLE if understood else Impact.INCOMPATIBLE
    earlier, later = (", ".join(sorted(map(str, side))) or "the default content type" for side in (before, after))
    yield rules.SERIALIZATION_CHANGED.at(where, old=earlier, new=later, impact=impact, parameter=noun)


def _content_types(encoding: Part) -> set[MediaType]:
    return {media_type_of(name) for name in encoding.text("contentType").split(",") if name.strip()}
