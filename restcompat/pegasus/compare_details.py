"""Compares what models, fields, symbols and members have in common: docs, properties and order."""

from collections.abc import Iterator, Sequence
from typing import Any

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.core.rule import Rule
from restcompat.core.values import quoted, same_value
from restcompat.pegasus import rules
from restcompat.pegasus.types import Header, Json, Properties
from restcompat.pegasus.wording import change_between, displaced, listing

_BINDINGS = ("java", "scala", "package")


def compare_headers(old: Header, new: Header, where: Location) -> Iterator[Finding]:
    yield from compare_docs(old.doc, new.doc, new.name, where)
    yield from compare_properties(old.properties, new.properties, new.name, where)
    if old.package != new.package:
        yield property_change("package", str(old.package) or None, str(new.package) or None, new.name, where)
    yield from compare_aliases(old.aliases, new.aliases, new.name, where)


def compare_docs(old: str | None, new: str | None, name: str, where: Location) -> Iterator[Finding]:
    if old != new:
        old, new = (doc.replace("\r", "") if doc else None for doc in (old, new))
        yield rules.DOC_CHANGED.at(where / "doc", old=old, new=new, name=name, change=change_between(old, new))


def compare_aliases(old: Sequence[str], new: Sequence[str], name: str, where: Location) -> Iterator[Finding]:
    if old != new:
        yield property_change("aliases", list(old) or None, list(new) or None, name, where)


def compare_properties(old: Properties, new: Properties, name: str, where: Location) -> Iterator[Finding]:
    for key in sorted(old.keys() | new.keys()):
        if old.get(key) == new.get(key):
            continue
        before, after = value_of(old.get(key)), value_of(new.get(key))
        if key == "validate":
            yield from compare_validators(before, after, name, where)
        elif key == "deprecated":
            change = _deprecation(before, after)
            yield rules.DEPRECATION_CHANGED.at(where / key, old=before, new=after, name=name, change=change)
        else:
            yield property_change(key, before, after, name, where)


def property_change(key: str, old: Any, new: Any, name: str, where: Location) -> Finding:
    rule = rules.BINDING_CHANGED if key in _BINDINGS else rules.PROPERTY_CHANGED
    return rule.at(where / key, old=old, new=new, key=key, name=name, change=change_between(old, new))


def compare_validators(old: Any, new: Any, name: str, where: Location) -> Iterator[Finding]:
    if not isinstance(old, dict | None) or not isinstance(new, dict | None):
        label, change = f'"validate" of {name}', change_between(old, new)
        yield rules.UNCLASSIFIED_CHANGE.at(where / "validate", old=old, new=new, name=label, change=change)
        return
    if not old and not new:
        yield property_change("validate", old, new, name, where)
    old, new = old or {}, new or {}
    for key in sorted(old.keys() | new.keys()):
        here = where / "validate" / key
        if key not in old:
            yield rules.VALIDATOR_ADDED.at(here, new=new[key], validator=key, name=name, settings=quoted(new[key]))
        elif key not in new:
            yield rules.VALIDATOR_REMOVED.at(here, old=old[key], validator=key, name=name, settings=quoted(old[key]))
        elif not same_value(old[key], new[key]):
            change = change_between(old[key], new[key])
            yield rules.VALIDATOR_CHANGED.at(here, old=old[key], new=new[key], validator=key, name=name, change=change)


def compare_order(
    old: Sequence[Any], new: Sequence[Any], items: str, where: Location, rule: Rule = rules.ORDER_CHANGED
) -> Iterator[Finding]:
    """Looks only at the names that both lists have."""
    if old == new:
        return
    common = set(old) & set(new)
    before, after = ([name for name in dict.fromkeys(names) if name in common] for names in (old, new))
    if before != after:
        before, after = displaced(before, after)
        yield rule.at(where, old=before, new=after, items=items, before=listing(before), after=listing(after))


def value_of(held: Json | None) -> Any:
    return held.value if held else None


def _deprecation(old: Any, new: Any) -> str:
    if new is None or new is False:
        return "is no longer deprecated" if old else "is still not deprecated, but says so differently"
    return "is now deprecated" + (f": {quoted(new)}" if isinstance(new, str) else "")
