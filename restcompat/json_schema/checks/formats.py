"""`format`, and the keywords that took over some of its work in OpenAPI 3.1."""

from collections.abc import Iterator

from restcompat.json_schema import rules
from restcompat.json_schema.checks.keyword_edits import keyword_change
from restcompat.json_schema.formats import EXAMPLES, WIDER
from restcompat.json_schema.pairs import Change, Shapes
from restcompat.json_schema.ranges import INTEGER_FORMATS, LOWER, UPPER, bound
from restcompat.json_schema.shape import Shape

_KEYWORDS = ("format", "contentEncoding", "contentMediaType")
_FLOATING = ("float", "double")
_SAME_AS = {
    "contentEncoding base64": "byte",
    "contentEncoding base64url": "base64url",
    "contentEncoding binary": "binary",
    "contentMediaType application/octet-stream": "binary",
    "base64": "byte",
    "url": "uri",
}


def check_formats(pair: Shapes) -> Iterator[Change]:
    inner, outer = pair.sides
    held, demanded = _formats(inner, pair), _formats(outer, pair)
    if held == demanded:
        return
    unmet = [name for name in demanded - held if not _is_implied(name, held, inner, pair.kind)]
    # What a format of the user's own means is not in the document. Nor do we know if a pattern does its work.
    is_clear = any(map(_is_known, unmet)) and "pattern" not in inner.said
    yield keyword_change(rules.FORMAT_CHANGED, pair, _KEYWORDS, bool(unmet) and (is_clear or None))


def _formats(shape: Shape, pair: Shapes) -> set[str]:
    names = {name.strip().lower() for name in shape.values("format")} - {"password", ""}
    if pair.kind == "integer":
        return names.difference(_FLOATING, EXAMPLES)
    if pair.kind == "fraction":
        return names.difference(INTEGER_FORMATS, EXAMPLES)
    if pair.kind != "string":
        return set()
    names.update(f"{keyword} {value.lower()}" for keyword in _KEYWORDS[1:] for value in shape.values(keyword))
    names = {_SAME_AS.get(name, name) for name in names}
    # Any bytes: that says nothing of a whole body, or beside a keyword that says which bytes.
    return names - {"binary"} if pair.mode.wire == "text-body" or len(names) > 1 else names


def _is_implied(name: str, held: set[str], inner: Shape, kind: str) -> bool:
    if kind == "integer" and name in INTEGER_FORMATS:
        least, most = INTEGER_FORMATS[name]
        lower, upper = (bound(inner, end, kind, by_format=True).limit for end in (LOWER, UPPER))
        return bool(least <= lower and -upper <= most)
    if name == "binary":
        return any(other.startswith("contentMediaType") for other in held)
    return any(name in WIDER.get(other, ()) for other in held)


def _is_known(name: str) -> bool:
    return name in EXAMPLES or name in INTEGER_FORMATS or name in _FLOATING or name.startswith("content")
