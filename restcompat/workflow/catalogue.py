"""Every rule that restcompat can report."""

from importlib import import_module

from restcompat.core.errors import RestcompatError, did_you_mean
from restcompat.core.rule import Rule, rules_in
from restcompat.workflow.languages import LANGUAGES, language

_OUTSIDE_COMPARISONS = ("pact.check.rules", "pact.verify.rules", "pacto.validation.rules")


def comparison_rules() -> dict[str, Rule]:
    """The rules of `check` and `diff`, by id."""
    return {rule.id: rule for name in LANGUAGES for rule in language(name).rules()}


def all_rules() -> dict[str, Rule]:
    others = rules_in(*(import_module(f"restcompat.{module}") for module in _OUTSIDE_COMPARISONS))
    return comparison_rules() | {rule.id: rule for rule in others}


def is_comparison_rule(rule_id: str) -> bool:
    """Imports one language after another, and no more of them than it must."""
    return any(rule.id == rule_id for name in LANGUAGES for rule in language(name).rules())


def unknown_rule(rule_id: str) -> str:
    return f'unknown rule "{rule_id}"' + (did_you_mean(rule_id, all_rules()) or "; `restcompat rules` lists them")


def rule_named(rule_id: str) -> Rule:
    for rule in all_rules().values():
        if rule.id.casefold() == rule_id.strip().casefold():
            return rule
    raise RestcompatError(unknown_rule(rule_id))
