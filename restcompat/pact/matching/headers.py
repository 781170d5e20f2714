"""Compares one header. Blanks after commas do not count, and the order of items does."""

from restcompat.pact.contract.media_type import parse_media_type
from restcompat.pact.matching.mismatch import MISSING, Mismatch, different
from restcompat.pact.matching.parameters import compare_texts
from restcompat.pact.matching.rule_tree import AS_IN_THE_EXAMPLE, Cursor
from restcompat.pact.matching.texts import shown

MEDIA_TYPE_HEADERS = ("content-type", "accept")


def compare_header(name: str, example: str, actual: str | None, at: Cursor) -> Mismatch | None:
    if actual is None:
        return MISSING
    if at.is_exact:
        return None if example == actual or _same(name, example, actual) else different(shown(example), actual)
    if at.shape is AS_IN_THE_EXAMPLE and not at.branches:
        wanted = at.rule.wanted(example, actual)
        if wanted is None:
            return None
        if "," not in example:
            return different(wanted, actual)
    # The commas are not part of one value, as in a date, so they may stand between values that each obey the rule.
    return compare_texts(header_items(example), header_items(actual), at)


def header_items(value: str) -> tuple[str, ...]:
    return tuple([item.strip() for item in value.split(",")])


def _same(name: str, example: str, actual: str) -> bool:
    expected, found = header_items(example), header_items(actual)
    if name not in MEDIA_TYPE_HEADERS:
        return expected == found
    return len(expected) == len(found) and all(map(_same_media_type, expected, found))


def _same_media_type(example: str, actual: str) -> bool:
    if "/" not in example:
        return example == actual
    expected, found = parse_media_type(example), parse_media_type(actual)
    if expected.essence != found.essence:
        return False
    for name, value in expected.parameters:
        given = found.parameter(name)
        if given is None:
            return False
        # A client makes up a new boundary for each request.
        if name != "boundary" and (given.lower() != value.lower() if name == "charset" else given != value):
            return False
    return True
