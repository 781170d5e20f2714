"""Walks two restspecs side by side, along their differences only. A difference that no judge explains is a break."""

from collections.abc import Iterator

from restcompat.core.errors import did_you_mean
from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.files.document import Node
from restcompat.pegasus.compare import ModelComparison
from restcompat.pegasus.compare_details import compare_order
from restcompat.restli import rules
from restcompat.restli.compare_annotations import compare_annotations
from restcompat.restli.compare_errors import compare_service_errors
from restcompat.restli.compare_values import VALUE_JUDGES, compare_type, is_optional
from restcompat.restli.parts import Parts, Verdicts, shown
from restcompat.restli.sameness import unchanged
from restcompat.restli.shapes import ANNOTATIONS, ENTITY_TYPES, KINDS, SHAPES, TYPE, Many, One

_LIST_RULES = {
    "method": (rules.METHOD_ADDED, rules.METHOD_REMOVED),
    "finder": (rules.FINDER_ADDED, rules.FINDER_REMOVED),
    "batch finder": (rules.BATCH_FINDER_ADDED, rules.BATCH_FINDER_REMOVED),
    "action": (rules.ACTION_ADDED, rules.ACTION_REMOVED),
    "resource": (rules.SUBRESOURCE_ADDED, rules.SUBRESOURCE_REMOVED),
    "alternative key": (rules.ALTERNATIVE_KEY_ADDED, rules.ALTERNATIVE_KEY_REMOVED),
    "association key": (rules.ASSOCIATION_KEY_ADDED, rules.ASSOCIATION_KEY_REMOVED),
    "parameter": (rules.PARAMETER_ADDED, rules.PARAMETER_REMOVED),
}


def compare_resources(old: Node, new: Node, where: Location, models: ModelComparison) -> Iterator[Finding]:
    return filter(None, _compare_parts(Parts("resource", old, new, where, models, {})))


def _compare_parts(parts: Parts) -> Verdicts:
    old, new = parts.old.value, parts.new.value
    keys = SHAPES[parts.shape]
    differing = old.keys() ^ new.keys()
    differing |= {key for key in old.keys() & new.keys() if not unchanged(old[key], new[key])}
    # In the written order, a path or key is judged before the paths that are built from it.
    for key in [*filter(differing.__contains__, keys), *sorted(differing.difference(keys))]:
        if key not in keys:
            yield parts.changed(rules.UNKNOWN_KEY_CHANGED, key, hint=did_you_mean(key, keys.keys() - new.keys()))
        elif _only_spells_out_the_default(parts, key):
            yield parts.changed(rules.SPELLING_CHANGED, key)
        else:
            yield from list(_judge(parts, key)) or [parts.changed(rules.UNCLASSIFIED_CHANGE, key)]


def _only_spells_out_the_default(parts: Parts, key: str) -> bool:
    """`optional` is judged together with `default`, which it may replace."""
    old, new = parts.old.value, parts.new.value
    if (key in old and key in new) or key == "optional":
        return False
    written = old[key] if key in old else new[key]
    return written is False or written in ([], {}) or (key == "entityType" and written == ENTITY_TYPES[0])


def _judge(parts: Parts, key: str) -> Verdicts:
    holds = SHAPES[parts.shape][key]
    if key in KINDS:
        yield from _compare_kinds(parts, key)
    elif key == "serviceErrors":
        yield None  # Judged with the whole resource, whose errors its operations share.
    elif holds is ANNOTATIONS:
        yield from compare_annotations(parts)
    elif holds is TYPE:
        yield from compare_type(parts, key)
    elif isinstance(holds, Many):
        yield from _compare_lists(parts, key, holds)
    elif isinstance(holds, One) and key in parts.old.value and key in parts.new.value:
        yield from _compare_parts(parts.inner(holds.shape, parts.old.child(key), parts.new.child(key), parts.at(key)))
    elif key in VALUE_JUDGES:
        yield from VALUE_JUDGES[key](parts, key)


def _compare_kinds(parts: Parts, key: str) -> Verdicts:
    old, new = (next(kind for kind in KINDS if kind in side.value) for side in (parts.old, parts.new))
    if old != new:
        yield rules.RESOURCE_KIND_CHANGED.at(parts.where, old=old, new=new, owner=parts.label)
        return
    body = parts.inner(key, parts.old.child(key), parts.new.child(key), parts.at(key))
    yield from _compare_parts(body)
    yield from compare_service_errors(body, _compare_parts)


def _compare_lists(parts: Parts, key: str, many: Many) -> Verdicts:
    added, removed = _LIST_RULES[many.shape]
    old, new = parts.named(key)
    where = parts.at(key)
    for name in old:
        if name not in new:
            yield removed.at(where / shown(name), old=name, name=shown(name), owner=parts.label)
    for name, item in new.items():
        if name in old and unchanged(old[name].value, item.value):
            continue
        here = (where / shown(name)).found_at(item)
        if name in old:
            yield from _compare_parts(parts.inner(many.shape, old[name], item, here))
        elif many.shape == "method" and name in parts.old.value["supports"]:
            # Early IDLs had only `supports`, whose methods take no parameters.
            yield rules.SPELLING_CHANGED.at(here, new=name, key=key, owner=parts.label, change=f"now lists {name}")
            yield from _compare_parts(parts.inner("method", item._replace(value={"method": name}), item, here))
        else:
            rule = rules.REQUIRED_PARAMETER_ADDED if many.shape == "parameter" and not is_optional(item) else added
            yield rule.at(here, new=name, name=shown(name), owner=parts.label)
    yield from compare_order(list(old), list(new), key, where, rules.ORDER_CHANGED)
