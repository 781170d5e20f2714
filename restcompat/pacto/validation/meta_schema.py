"""Holds the configuration schema to JSON Schema's own rules. Only `validate` pays for loading the validator."""

from collections.abc import Iterator
from typing import Any

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.core.values import quoted
from restcompat.files.document import Node
from restcompat.files.structured import read_json_or_yaml
from restcompat.files.tree import File
from restcompat.pacto.validation import rules


def malformed_keywords(schema_file: File) -> Iterator[Finding]:
    from jsonschema import validators

    document = read_json_or_yaml(schema_file)
    schema = document.value
    names_its_draft = isinstance(schema, dict) and isinstance(schema.get("$schema"), str)
    # Without a known `$schema`, the spelling of either current draft is fine.
    drafts: list[Any] = [validators.Draft7Validator, validators.Draft202012Validator]
    if names_its_draft:
        drafts = [validators.validator_for(schema, default=fallback) for fallback in drafts]
    wrong: dict[tuple[str | int, ...], Any] = {}
    for draft in drafts:
        wrong = {tuple(error.absolute_path): error.instance for error in draft(draft.META_SCHEMA).iter_errors(schema)}
        if not wrong:
            return
    for steps, value in wrong.items():
        where = Location("configuration.schema", Node(document, steps, value))
        yield rules.CONFIG_SCHEMA_MALFORMED.at(where, keyword="/".join(map(str, steps)), value=quoted(value))
