"""The changes between two descriptions."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from restcompat.core.finding import Finding
from restcompat.core.levels import Impact, rank
from restcompat.core.location import Location
from restcompat.json_schema.comparison import compare_schemas
from restcompat.json_schema.uses import SchemaDocument, Use
from restcompat.openapi.changes import SchemaPair, capped_finding
from restcompat.openapi.compare_layout import compare_layout
from restcompat.openapi.compare_operations import compare_operations
from restcompat.openapi.description import Description
from restcompat.openapi.grammar import WEBHOOK_KEYS
from restcompat.openapi.leftovers import compare_leftovers

_DOCUMENT_KEYS = frozenset(
    {
        "openapi",
        "jsonSchemaDialect",
        "$schema",
        "paths",
        "x-ms-paths",
        *WEBHOOK_KEYS,
        "components",
        "security",
        "servers",
    }
    | {"swagger", "info", "host", "basePath", "schemes", "consumes", "produces"}
    | {"definitions", "parameters", "responses", "securityDefinitions"}
)

_Reach = tuple[Finding, Iterable[str]]


def compare(old: Description, new: Description) -> list[Finding]:
    """One finding for each edit, and at least one if the snapshots differ. Call it inside `with_deep_stack`."""
    findings = _merged(_findings(old, new))
    findings += compare_leftovers(old.root, new.root, _DOCUMENT_KEYS, Location())
    findings += compare_leftovers(old.root.child("info"), new.root.child("info"), (), Location("info"))
    return findings or list(compare_layout(old, new))


def _findings(old: Description, new: Description) -> Iterator[_Reach]:
    uses: dict[Impact, list[Use]] = defaultdict(list)
    for label, change in compare_operations(old, new):
        if isinstance(change, SchemaPair):
            direction, subject = change.where.direction or "request", change.where.subject
            use = Use(change.old, change.new, direction, subject, label, change.wire, change.omissible)
            uses[change.ceiling].append(use)
        else:
            yield change, [label]
    before, after = SchemaDocument(old.value, old.origin_of), SchemaDocument(new.value, new.origin_of)
    for ceiling, group in uses.items():
        for finding in compare_schemas(before, after, group):
            yield capped_finding(finding, ceiling), finding.used_by


def _merged(reaches: Iterable[_Reach]) -> list[Finding]:
    """An edit that reaches several operations is one finding, with the worst impact that it has on any."""
    worst: dict[object, Finding] = {}
    labels: dict[object, set[str]] = defaultdict(set)
    for finding, used_by in reaches:
        key = finding.rule, finding.subject, finding.direction, json.dumps([finding.old, finding.new], sort_keys=True)
        if key not in worst or rank(finding.impact) > rank(worst[key].impact):
            worst[key] = finding
        labels[key].update(used_by)
    return [replace(finding, used_by=tuple(sorted(labels[key]))) for key, finding in worst.items()]
