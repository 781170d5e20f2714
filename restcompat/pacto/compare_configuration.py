"""The changes to a service's settings, which an operator sends as a client sends a request."""

from collections.abc import Iterator
from dataclasses import replace

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.core.values import describe_change, quoted, same_value
from restcompat.json_schema.uses import SchemaDocument, Use
from restcompat.openapi.description import Description
from restcompat.pacto import rules
from restcompat.pacto.compare_manifests import compare_field
from restcompat.pacto.configuration import settings_schema
from restcompat.pacto.model import Service

_FIELD = "configuration.schema"
_SUBJECT = "configuration"


def compare_configuration(old: Service, new: Service) -> Iterator[Finding]:
    manifests = old.manifest, new.manifest
    if old.configuration and new.configuration:
        yield from compare_field(rules.CONFIGURATION_SCHEMA_CHANGED, _FIELD, *manifests)
        yield from _compare_schemas(old.configuration, new.configuration)
    elif new.configuration:
        names = ", ".join(map(quoted, settings_schema(new.configuration).resolved().texts("required")))
        required = names and f", which requires {names}"
        yield from compare_field(rules.CONFIGURATION_ADDED, _FIELD, *manifests, required=required)
    else:
        yield from compare_field(rules.CONFIGURATION_REMOVED, _FIELD, *manifests)


def _compare_schemas(old: Description, new: Description) -> list[Finding]:
    if same_value(old.value, new.value):
        return []

    from restcompat.json_schema.comparison import compare_schemas

    before, after = settings_schema(old), settings_schema(new)
    use = Use(before.placed, after.placed, "request", _SUBJECT)
    findings = compare_schemas(
        SchemaDocument(old.value, old.origin_of), SchemaDocument(new.value, new.origin_of), [use]
    )
    if findings:
        return [_below_configuration(finding) for finding in findings]
    change = describe_change(old.value["components"]["schemas"], new.value["components"]["schemas"])
    return [rules.CONFIGURATION_REWORDED.at(Location(_SUBJECT, after), change=change)]


def _below_configuration(finding: Finding) -> Finding:
    """A change behind a `$ref` has only the name of its schema as its subject."""
    is_below = finding.subject.partition("/")[0] == _SUBJECT
    return finding if is_below else replace(finding, subject=f"{_SUBJECT}/{finding.subject}")
