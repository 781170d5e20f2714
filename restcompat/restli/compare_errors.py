"""Compares service errors as clients meet them: each operation has its own, and those of its resource."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from restcompat.core.location import Location
from restcompat.files.document import Node
from restcompat.pegasus.compare_details import compare_order
from restcompat.pegasus.wording import change_between
from restcompat.restli import rules
from restcompat.restli.parts import Parts, Verdicts, shown
from restcompat.restli.restspec import by_name
from restcompat.restli.sameness import unchanged
from restcompat.restli.shapes import SHAPES, Many

_KEY = "serviceErrors"


class Declared(NamedTuple):
    error: Node
    where: Location


def compare_service_errors(resource: Parts, compare_parts: Callable[[Parts], Verdicts]) -> Verdicts:
    if unchanged(_all_errors(resource.old.value), _all_errors(resource.new.value)):
        return
    shared_old, shared_new = _declared(resource)
    judged = set()
    for operation in _kept_operations(resource):
        own_old, own_new = _declared(operation)
        old, new = shared_old | own_old, shared_new | own_new
        for code in old | new:
            before, after = old.get(code), new.get(code)
            places = tuple(side and side.where.subject for side in (before, after))
            if places not in judged:
                judged.add(places)
                yield from _compare_met(resource, code, before, after, compare_parts)
        yield from compare_order(
            list(own_old), list(own_new), "service errors", operation.at(_KEY), rules.ORDER_CHANGED
        )
    yield from compare_order(
        list(shared_old), list(shared_new), "service errors", resource.at(_KEY), rules.ORDER_CHANGED
    )
    met = {subject for places in judged for subject in places}
    for code, declared in (shared_old | shared_new).items():
        if declared.where.subject not in met:
            yield from _compare_unmet(code, shared_old.get(code), shared_new.get(code), declared.where)


def _all_errors(body: dict[str, Any]) -> list[Any]:
    """Each list of errors with its place, as a quick way to see that none of them changed."""
    lists = [*map(body.get, ("methods", "finders", "batchFinders", "actions")), body.get("entity", {}).get("actions")]
    return [body.get(_KEY)] + [
        [index, operation.get("method"), operation.get("name"), operation[_KEY]]
        for index, operations in enumerate(lists)
        for operation in operations or ()
        if _KEY in operation
    ]


def _kept_operations(parts: Parts) -> Iterator[Parts]:
    for key, holds in SHAPES[parts.shape].items():
        if key == "entity":
            yield from _kept_operations(parts.inner(key, parts.old.child(key), parts.new.child(key), parts.at(key)))
        elif isinstance(holds, Many) and _KEY in SHAPES[holds.shape] and key in parts.new.value:
            old, new = parts.named(key)
            for name in filter(old.__contains__, new):
                yield parts.inner(holds.shape, old[name], new[name], parts.where / key / shown(name))


def _declared(parts: Parts) -> tuple[dict[str, Declared], dict[str, Declared]]:
    where = parts.at(_KEY)
    old, new = by_name(parts.old, _KEY, "code"), by_name(parts.new, _KEY, "code")
    return (
        {code: Declared(error, where / code) for code, error in old.items()},
        {code: Declared(error, (where / code).found_at(error)) for code, error in new.items()},
    )


def _compare_met(
    resource: Parts, code: str, old: Declared | None, new: Declared | None, compare_parts: Callable[[Parts], Verdicts]
) -> Verdicts:
    if old and new:
        if old.where.subject != new.where.subject:
            yield rules.SERVICE_ERROR_MOVED.at(new.where, new=code)
        yield from compare_parts(resource.inner("service error", old.error, new.error, new.where))
    elif old:
        yield rules.SERVICE_ERROR_REMOVED.at(old.where, old=code, status=old.error.value["status"])
    elif new:
        yield rules.SERVICE_ERROR_ADDED.at(new.where, new=code, status=new.error.value["status"])


def _compare_unmet(code: str, old: Declared | None, new: Declared | None, where: Location) -> Verdicts:
    """An error of the resource that no lasting operation has: there is none, or each declares its own."""
    before, after = (side.error.value if side else None for side in (old, new))
    if not unchanged(before, after):
        change = change_between(before, after)
        yield rules.DETAIL_CHANGED.at(where, old=before, new=after, key=code, owner="the resource", change=change)
