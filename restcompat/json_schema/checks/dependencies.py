"""Properties that need others beside them."""

from collections.abc import Iterator

from restcompat.core.values import quoted
from restcompat.json_schema import rules
from restcompat.json_schema.checks.conditions import cases_of
from restcompat.json_schema.checks.keyword_edits import place_in
from restcompat.json_schema.keywords import names_in
from restcompat.json_schema.meaning import meaning_of
from restcompat.json_schema.pairs import Change, Shapes, change
from restcompat.json_schema.schema import conjuncts
from restcompat.json_schema.shape import Shape


def check_dependencies(pair: Shapes) -> Iterator[Change]:
    inner, outer = pair.sides
    old, new = _dependencies(pair.old), _dependencies(pair.new)
    held = _dependencies(inner) | _conditional_dependencies(inner)
    for name, needed in sorted(old ^ new):
        is_unused = name in outer.declared and name not in inner.declared | inner.required and not pair.mode.literal
        is_met = needed in inner.required or is_unused or meaning_of(inner.member(name)).admits_nothing
        rule = rules.DEPENDENCY_ADDED if (name, needed) in new else rules.DEPENDENCY_REMOVED
        yield change(
            rule,
            place_in(pair, "dependentRequired").at(name),
            (name, needed) not in held and not is_met,
            {"required": [name], "properties": {needed: False}},
            **{"new" if (name, needed) in new else "old": needed},
            name=quoted(name),
            needed=quoted(needed),
        )


def _dependencies(shape: Shape) -> set[tuple[str, str]]:
    listed = (entry for dependencies in shape.values("dependentRequired") for entry in dependencies.items())
    return {(name, needed) for name, names in listed for needed in names_in(names) if needed != name}


def is_always_needed(shape: Shape, name: str) -> bool:
    """Whether a required property needs this one beside it."""
    return any(needed == name and other in shape.required for other, needed in _dependencies(shape))


def _conditional_dependencies(shape: Shape) -> set[tuple[str, str]]:
    """Those that are spelled with `if` or `dependentSchemas`."""
    return {
        (names[0], needed)
        for _, guard, consequence in cases_of(shape, "object")
        if guard.keywords.keys() == {"required"} and len(names := names_in(guard.keywords["required"])) == 1
        for part in conjuncts([consequence], set())
        for needed in names_in(part.keywords.get("required"))
    }
