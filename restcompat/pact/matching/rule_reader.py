"""Turns a pact's matching rules into a rule tree."""

import re
from collections.abc import Callable, Container, Mapping, Sequence

from restcompat.core.values import quoted
from restcompat.pact.contract.model import RuleList
from restcompat.pact.matching.checks import CHECK_NAMES, read_check
from restcompat.pact.matching.rule_paths import RulePath, Star, parse_rule_path
from restcompat.pact.matching.rule_tree import NO_RULES, Branch, Cursor, ValueRule, Variant
from restcompat.pact.matching.settings import Settings, UnusableError, integer_in, mapping_in, mappings_in, text_in

_SHAPE_NAMES = ("values", "eachKey", "eachValue", "arrayContains")
_SPELLINGS = {name.lower(): name for name in (*CHECK_NAMES, *_SHAPE_NAMES)} | {
    "min": "type",
    "max": "type",
    "real": "decimal",
}


def read_rule_tree(
    written: Mapping[str, RuleList] | None,
    faults: list[str],
    *,
    textual: bool,
    path_of: Callable[[str], RulePath] = parse_rule_path,
) -> Cursor:
    """A cursor at the root. A rule that cannot be used is left out, and the reason is added to `faults`."""
    if not written:
        return NO_RULES
    root = Branch()
    for key, rules in written.items():
        try:
            _plant(root.grow(path_of(key)), rules, textual)
        except UnusableError as error:
            faults.append(f"the matching rule for {quoted(key or 'path')} cannot be used: {error}")
    return NO_RULES.moved_to([root])


def paths_by_name(names: Container[str]) -> Callable[[str], RulePath]:
    """Rules for a query or for headers are keyed by name. Brackets may be part of a name, or an index after it."""

    def path_of(key: str) -> RulePath:
        indexed = None if key in names else re.fullmatch(r"(.+)(?:\[(\d+)\]|\[\*\]|\.\*)", key)
        return (indexed[1], indexed[2] or Star.INDEX) if indexed else (key,)

    return path_of


def matcher_name(settings: Settings) -> str:
    """A rule may leave out `match`; its other keys then tell."""
    implied = (key for key in ("regex", "min", "max", "timestamp", "date", "time") if key in settings)
    written = text_in(settings, "match", next(implied, None))
    return _SPELLINGS.get(written.strip().lower().replace("-", ""), written)


def _plant(branch: Branch, rules: RuleList, textual: bool) -> None:
    for settings in rules.matchers:
        if changes := _shape_changes(branch, settings, textual):
            branch.shape = branch.shape._replace(**changes)  # type: ignore[arg-type]
    if rule := _value_rule(rules.matchers, textual, either=rules.combine == "OR"):
        # `eachValue` and a path with a star may both lead here.
        branch.rule = rule._replace(checks=branch.rule.checks + rule.checks) if branch.rule else rule


def _value_rule(matchers: Sequence[Settings], textual: bool, *, either: bool = False) -> ValueRule | None:
    named = [(matcher_name(settings), settings) for settings in matchers]
    checks = tuple(read_check(name, settings, textual=textual) for name, settings in named if name not in _SHAPE_NAMES)
    return ValueRule(checks, either) if checks else None


def _shape_changes(branch: Branch, settings: Settings, textual: bool) -> dict[str, object]:
    name = matcher_name(settings)
    if name == "type":
        bounds = {"at_least": "min", "at_most": "max"}
        return {field: integer_in(settings, key) for field, key in bounds.items() if settings.get(key) is not None}
    if name == "eachKey":
        return {"key_rule": _value_rule(mappings_in(settings, "rules"), True) or ValueRule(())}
    if name == "eachValue":
        _plant(branch.grow((Star.KEY,)), RuleList(tuple(mappings_in(settings, "rules"))), textual)
    if name == "arrayContains":
        return {"variants": tuple(_variant(variant, textual) for variant in mappings_in(settings, "variants"))}
    return {"like_members": True} if name in ("values", "eachValue") else {}


def _variant(settings: Settings, textual: bool) -> Variant:
    root = Branch()
    written = mapping_in(settings, "rules")
    for key in written:
        entry = mapping_in(written, key)
        matchers = mappings_in(entry, "matchers") if "matchers" in entry else [entry]
        either = text_in(entry, "combine", "AND").upper() == "OR"
        _plant(root.grow(parse_rule_path(key or "$")), RuleList(tuple(matchers), "OR" if either else "AND"), textual)
    return Variant(integer_in(settings, "index", 0), NO_RULES.moved_to([root]))
