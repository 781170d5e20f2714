"""Compares two versions of one resource, and of the models that it reaches."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.pegasus.compare import ModelComparison, Version
from restcompat.pegasus.models import Models
from restcompat.pegasus.wording import change_between
from restcompat.restli import rules
from restcompat.restli.compare_resources import compare_resources
from restcompat.restli.sameness import unchanged
from restcompat.restli.snapshot import Snapshot


def compare_snapshots(old: Snapshot, new: Snapshot) -> Iterator[Finding]:
    name = new.restspec.name
    where = Location(name, new.restspec.root)
    before = _version(old)
    is_same_use = old.models is new.models and old.restspec.listed.keys() == new.restspec.listed.keys()
    after = before if is_same_use else _version(new)
    if not (old.models and new.models):
        before, after = before._replace(unused=frozenset()), after._replace(unused=frozenset())
    models = ModelComparison(before, after)
    of_resource = (
        () if old.restspec is new.restspec else compare_resources(old.restspec.root, new.restspec.root, where, models)
    )
    for finding in [*of_resource, *models.models()]:
        yield replace(finding, used_by=(name,)) if finding.rule.startswith("pegasus.") else finding
    yield from _compare_other_keys(_other_keys(old), _other_keys(new), where.found_at(new.root))


def _compare_other_keys(old: dict[str, Any], new: dict[str, Any], where: Location) -> Iterator[Finding]:
    for key in sorted(old.keys() | new.keys()):
        if key not in old or key not in new or not unchanged(old[key], new[key]):
            before, after = old.get(key), new.get(key)
            change = change_between(before, after)
            yield rules.UNCLASSIFIED_CHANGE.at(
                where / key, old=before, new=after, key=key, owner="the snapshot", change=change
            )


def _version(snapshot: Snapshot) -> Version:
    models = snapshot.models or Models()
    reached = models.reach(snapshot.restspec.listed)
    if snapshot.file is None or len(reached) == len(models.by_name):
        return Version(models, reached)
    reached = models.reach([*snapshot.restspec.listed, *snapshot.restspec.unlisted])
    return Version(models, reached, frozenset(models.by_name.keys() - reached.keys()))


def _other_keys(snapshot: Snapshot) -> dict[str, Any]:
    keys = snapshot.file.root.value if snapshot.file else {}
    return {key: value for key, value in keys.items() if key not in ("models", "schema")}
