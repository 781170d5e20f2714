"""Which alternative of one version became which of the other."""

from collections.abc import Hashable

from restcompat.json_schema.keywords import type_names
from restcompat.json_schema.meaning import Alternative, Meaning, meaning_of
from restcompat.json_schema.places import Place, edited
from restcompat.json_schema.schema import Conjunction
from restcompat.json_schema.shape import shape_of
from restcompat.json_schema.tags import tags_of

_LEAST_LIKENESS = 0.4


def partners_of(inner: list[Alternative], outer: list[Alternative]) -> dict[Alternative, Alternative]:
    """By their text, then by their components' names, then by likeness. Any pairing is sound; a good one reads well."""
    if len(inner) == len(outer) == 1:
        return {inner[0]: outer[0]}
    partners: dict[Alternative, Alternative] = {}
    for identify in (_component_names, _text, _features):
        waiting: dict[Hashable, list[Alternative]] = {}
        for theirs in reversed(outer):
            waiting.setdefault(identify(theirs), []).append(theirs)
        for mine in inner:
            if (identity := identify(mine)) and waiting.get(identity):
                partners[mine] = waiting[identity].pop()
        taken = set(partners.values())
        inner, outer = [mine for mine in inner if mine not in partners], [it for it in outer if it not in taken]
    return partners | _most_alike(inner, outer, is_whole=not partners)


def _component_names(alternative: Alternative) -> Hashable:
    names = tuple(branch.schema.keywords.get("$ref") for branch in alternative.branches)
    return names if any(names) and names[-1] else None


def _text(alternative: Alternative) -> Hashable:
    return repr([part.raw for part in alternative.shape.parts])


def _features(alternative: Alternative) -> frozenset[Hashable]:
    shape = alternative.shape
    features: set[Hashable] = {*shape.said, *(("required", name) for name in shape.required)}
    features.update((keyword, repr(shape.values(keyword))) for keyword in ("pattern", "format"))
    for name in shape.declared:
        features.update([("property", name), ("property", name, _outline(shape.member(name)))])
    if "items" in shape.said:
        items = meaning_of(shape.item(shape.prefix_length))
        features.add(_outline(items.schemas))
        features.update(("item", name) for item in items.alternatives for name in item.shape.declared)
    return frozenset(features - {("pattern", "[]"), ("format", "[]")})


def _outline(schemas: Conjunction) -> Hashable:
    meaning = meaning_of(schemas)
    names = frozenset(name for alternative in meaning.alternatives for name in alternative.shape.declared)
    return meaning.kinds, frozenset(meaning.symbols), names


def _most_alike(
    inner: list[Alternative], outer: list[Alternative], *, is_whole: bool
) -> dict[Alternative, Alternative]:
    features = {alternative: _features(alternative) for alternative in inner + outer}
    tags = {alternative: tags_of(alternative.shape) for alternative in inner + outer}
    scored = []
    for mine in inner:
        for theirs in outer:
            agreement = [
                tags[mine][name].keys() & tags[theirs][name].keys() for name in tags[mine] if name in tags[theirs]
            ]
            likeness = len(features[mine] & features[theirs]) / (len(features[mine] | features[theirs]) or 1)
            is_plain = not mine.shape.declared or not theirs.shape.declared
            if all(agreement) and (agreement or is_plain or is_whole or likeness >= _LEAST_LIKENESS):
                scored.append((likeness, mine, theirs))
    partners: dict[Alternative, Alternative] = {}
    taken = set()
    for _, mine, theirs in sorted(scored, key=lambda entry: -entry[0]):
        if mine not in partners and theirs not in taken:
            partners[mine] = theirs
            taken.add(theirs)
    return partners


def split_by_tag(inner: list[Alternative], outer: list[Alternative]) -> list[Alternative]:
    """An object whose tag has several values may have become one alternative for each."""
    if len(inner) >= len(outer):
        return inner
    theirs = [tags_of(alternative.shape) for alternative in outer]
    result = []
    for alternative in inner:
        shape = alternative.shape
        for name, symbols in tags_of(shape).items():
            sharing = [tags[name].keys() for tags in theirs if name in tags and tags[name].keys() & symbols.keys()]
            if name in shape.required and len(sharing) > 1 and not any(keys >= symbols.keys() for keys in sharing):
                pins = [shape.home.plus({"properties": {name: {"enum": [value]}}}) for value in symbols.values()]
                result += [alternative._replace(shape=shape_of((pin, *shape.parts), shape.unions)) for pin in pins]
                break
        else:
            result.append(alternative)
    return result


def branch_label(alternative: Alternative, kind: str) -> str:
    """Its component's name, or what sets it apart. It doesn't depend on its position."""
    shape = alternative.shape
    branch = alternative.branches[-1].schema if alternative.branches else shape.home
    if (
        (target := branch.unwrapped()) is not branch
        or not alternative.branches
        or alternative.branches[-1].keyword == "discriminator"
    ):
        return target.subject
    for name, symbols in tags_of(shape).items():
        if len(symbols) == 1:
            return f"{name}={next(iter(symbols.values()))}"
    if isinstance(branch.raw, dict) and isinstance(branch.raw.get("title"), str):
        return str(branch.raw["title"])
    if kind == "array" and "items" in shape.said:
        items = meaning_of(shape.item(shape.prefix_length))
        named = [member.target().subject for member in items.members if "$ref" in member.keywords]
        return f"array of {' or '.join(named[:3] or type_names(items.kinds))}"
    plain = [
        f"{word} {value}"
        for word in sorted(shape.said)
        for value in shape.values(word)
        if type(value) in (str, int, float)
    ]
    details = sorted(shape.required) or sorted(shape.declared) or plain
    return " with ".join(filter(None, [" or ".join(type_names(shape.kinds)), ", ".join(details[:6])]))


def union_place(old: Meaning, new: Meaning) -> Place:
    return edited(old.members, new.members, new.schemas[-1], lambda said: said.get("oneOf") or said.get("anyOf"))
