"""Compares how the fields of a form or a multipart body are encoded."""

from collections.abc import Iterator, Sequence

from restcompat.core.levels import Impact
from restcompat.core.location import Location
from restcompat.openapi import rules
from restcompat.openapi.changes import Change, SchemaPair
from restcompat.openapi.compare_parameters import compare_headers
from restcompat.openapi.compare_serialization import Serialization, compare_serialization, serialization_of
from restcompat.openapi.description import Part
from restcompat.openapi.leftovers import compare_leftovers
from restcompat.openapi.media_types import MediaType, media_type_of
from restcompat.openapi.model import Content, Parameter
from restcompat.openapi.operations import headers_of
from restcompat.openapi.shapes import parts_of, properties_of, shapes_of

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
                yield from compare_serialization(_style_alone(earlier), _style_alone(later), noun, place)
            continue
        yield from compare_serialization(earlier, later, noun, place)
        if old_fields:
            yield from _compare_defaults(earlier, later, where / name)
        else:
            yield from _compare_content_types(earlier, later, noun, place)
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


def _style_alone(serialization: Serialization) -> Serialization:
    """Without `allowEmptyValue` and `allowReserved`, each of which only one version has for a field."""
    return serialization._replace(part=serialization.part.holding(None))


def _is_stated(serialization: Serialization) -> bool:
    return not serialization.part.mapping.keys().isdisjoint(("collectionFormat", "style", "explode"))


def _compare_defaults(old: Serialization, new: Serialization, where: Location) -> Iterator[Change]:
    """Swagger's fields are parameters, so the default of an optional one says what leaving it out means."""
    before, after = _only_default(old.part), _only_default(new.part)
    if before.value != after.value and not old.part.flag("required") and not new.part.flag("required"):
        yield SchemaPair(before.placed, after.placed, where, "text", omissible=True)


def _only_default(field: Part) -> Part:
    return field.holding({"default": field.mapping["default"]} if "default" in field.mapping else {})


def _compare_content_types(old: Serialization, new: Serialization, noun: str, where: Location) -> Iterator[Change]:
    before, after = _content_types(old.part), _content_types(new.part)
    if before == after or (before or _usual_types(old.schema)) == (after or _usual_types(new.schema)):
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


def _usual_types(schema: Part | None) -> set[MediaType]:
    """What OpenAPI assumes of a field without a `contentType`. A list goes by its items."""
    if shapes_of(schema) == {"array"}:
        schema = next((part.child("items") for part in parts_of(schema, ("allOf",)) if "items" in part.mapping), None)
    shapes = shapes_of(schema)
    is_binary = any(part.text("format") == "binary" for part in parts_of(schema, ("allOf",)))
    if shapes == {"object"}:
        return {media_type_of("application/json")}
    return {media_type_of("text/plain" if shapes == {"scalar"} and not is_binary else "application/octet-stream")}
