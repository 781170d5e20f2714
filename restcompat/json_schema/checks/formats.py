"""`format`, and the keywords that took over some of its work in OpenAPI 3.1."""

from collections.abc import Iterator

from restcompat.json_schema import rules
from restcompat.json_schema.checks.keyword_edits import keyword_change
from restcompat.json_schema.formats import EXAMPLES, FORMAT_KEYWORDS, INTEGER_FORMATS, WIDER, string_formats
from restcompat.json_schema.pairs import Change, Probe, Shapes
from restcompat.json_schema.ranges import LOWER, UPPER, bound
from restcompat.json_schema.shape import Shape

_FLOATING = ("float", "double")


def check_formats(pair: Shapes) -> Iterator[Change]:
    inner, outer = pair.sides
    held, demanded = _formats(inner, pair), _formats(outer, pair)
    if held == demanded:
        return
    unmet = [name for name in demanded - held if not _is_implied(name, held, inner, pair.kind)]
    # What a format of the user's own means is not in the document. Nor do we know if a pattern does its work.
    is_clear = any(map(_is_known, unmet)) and "pattern" not in inner.said
    probes = _probes(unmet) if is_clear and _can_be_sampled(held, inner) else []
    yield keyword_change(rules.FORMAT_CHANGED, pair, FORMAT_KEYWORDS, bool(unmet) and (is_clear or None), *probes)


def _can_be_sampled(held: set[str], inner: Shape) -> bool:
    """Whether we can tell that a value is in the inner side's formats."""
    unencoded = {"contentEncoding quoted-printable", "contentMediaType text/plain"}
    takes_any_text = all(schema.keywords in ({}, {"type": {"string"}}) for schema in inner.children("contentSchema"))
    is_plain = "contentSchema" not in inner.said or (takes_any_text and held <= unencoded)
    return is_plain and held <= {*EXAMPLES, *INTEGER_FORMATS, *unencoded}


def _probes(unmet: list[str]) -> list[Probe]:
    ranges = [INTEGER_FORMATS[name] for name in sorted(unmet) if name in INTEGER_FORMATS]
    outside: list[Probe] = [end for least, most in ranges for end in ({"minimum": most + 1}, {"maximum": least - 1})]
    return outside or [{}]


def _formats(shape: Shape, pair: Shapes) -> set[str]:
    names = string_formats(*(part.keywords for part in shape.parts))
    if pair.kind != "string":
        names = {name for name in names if not name.startswith("content")}
    if pair.kind == "integer":
        return names.difference(_FLOATING, EXAMPLES)
    if pair.kind == "fraction":
        return names.difference(INTEGER_FORMATS, EXAMPLES)
    if pair.kind != "string":
        return set()
    # Any bytes: that says nothing of a whole body, or beside a keyword that says which bytes.
    return names - {"binary"} if pair.mode.wire == "text-body" or len(names) > 1 else names


def _is_implied(name: str, held: set[str], inner: Shape, kind: str) -> bool:
    if kind == "integer" and name in INTEGER_FORMATS:
        least, most = INTEGER_FORMATS[name]
        lower, upper = (bound(inner, end, kind, narrowest=True).limit for end in (LOWER, UPPER))
        return bool(least <= lower and -upper <= most)
    if name == "binary":
        return any(other.startswith("contentMediaType") for other in held)
    return any(name in WIDER.get(other, ()) for other in held)


def _is_known(name: str) -> bool:
    return name in EXAMPLES or name in INTEGER_FORMATS or name in _FLOATING or name.startswith("content")
