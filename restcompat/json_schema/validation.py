"""Asking the `jsonschema-rs` validator whether schemas accept a value."""

from collections.abc import Callable
from typing import Any, NamedTuple

from restcompat.core.location import Direction
from restcompat.json_schema.annotations import is_hidden
from restcompat.json_schema.formats import OWN_CHECKS
from restcompat.json_schema.meaning import Alternative, meaning_of
from restcompat.json_schema.schema import Conjunction
from restcompat.json_schema.shape import Shape, matches
from restcompat.json_schema.standard_form import standard_form


class _Validator(NamedTuple):
    names: frozenset[str]
    is_valid: Callable[[Any], bool]


class _Patterns:
    """The `pattern` keyword, with our time limit. To the validator any exception is a refusal, so we keep count."""

    unanswered = 0

    def __init__(self, schema: Any, pattern: str, path: Any) -> None:
        self._pattern = pattern

    def validate(self, value: Any) -> None:
        verdict = matches(self._pattern, value) if isinstance(value, str) else True
        _Patterns.unanswered += verdict is None
        if not verdict:
            raise ValueError(self._pattern)


def validates(schemas: Conjunction, value: Any, direction: Direction, *, strict: bool = False) -> bool | None:
    """None where the validator cannot say, as for a pattern that is broken or too slow.

    Where it is `strict`, it also enforces formats, encodings and discriminators.
    """
    is_valid = _validator(schemas, _names_in(value), direction, strict)
    unanswered = _Patterns.unanswered
    try:
        verdict = is_valid(value) if is_valid else None
    except ValueError:
        return None
    return verdict if _Patterns.unanswered == unanswered else None


def accepts(schemas: Conjunction, value: Any, direction: Direction) -> bool | None:
    """Like a strict `validates`, but it spares the validator what `type`, `enum` or `required` settles."""
    meaning = meaning_of(schemas)
    if value is None:
        return meaning.admits_null
    candidates = meaning.candidates_for(value)
    if isinstance(value, dict):
        candidates = [it for it in candidates if not _lacks_a_property(it.shape, value, direction)]
    if not candidates:
        return False
    shape = candidates[0].shape
    is_listed = all(candidate.shape.symbols is not None for candidate in candidates)
    settled = {"type", "enum", "format"} if is_listed else {"type"}
    if len(candidates) == 1 and shape.said.keys() <= settled and not shape.unions:
        return True
    if isinstance(value, dict) and not is_listed and all(map(_is_plain_branch, candidates)):
        return _fits_union(candidates, value, direction)
    return validates(schemas, value, direction, strict=not is_listed)


def _lacks_a_property(shape: Shape, value: dict[str, Any], direction: Direction) -> bool:
    return any(name not in value and not is_hidden(shape.member(name), direction) for name in shape.required)


def _is_plain_branch(alternative: Alternative) -> bool:
    shape, branches = alternative
    return len(branches) == 1 and not branches[0].is_discriminated and not shape.unions and shape.stands_alone


def _fits_union(candidates: list[Alternative], value: Any, direction: Direction) -> bool | None:
    """A few branches of a large union are far cheaper to compile than the whole."""
    fits = False
    for shape, (branch,) in candidates:
        verdict = validates(shape.alone, value, direction, strict=True)
        if verdict is None or (verdict and not branch.is_exclusive):
            return verdict
        if verdict and fits:
            return False
        fits |= verdict
    return fits


def _validator(
    schemas: Conjunction, names: frozenset[str], direction: Direction, strict: bool
) -> Callable[[Any], bool] | None:
    """It leaves out the properties that the value lacks, which in a large document is nearly everything."""
    known, key = schemas[-1].version.derived, (schemas, direction, strict)
    made: _Validator | None = known.get(key)
    if made is None or not names <= made.names:
        from jsonschema_rs import Draft202012Validator

        names |= made.names if made else frozenset()
        try:
            is_valid = Draft202012Validator(
                standard_form(schemas, direction, names, strict=strict),
                validate_formats=strict,
                formats=OWN_CHECKS if strict else None,
                keywords={"pattern": _Patterns},
            ).is_valid
        except ValueError:
            return None
        made = known[key] = _Validator(names, is_valid)
    return made.is_valid


def _names_in(value: Any) -> frozenset[str]:
    names: set[str] = set()
    pending = [value]
    for container in pending:
        if type(container) is dict:
            names.update(container)
            pending += container.values()
        elif type(container) is list:
            pending += container
    return frozenset(names)
