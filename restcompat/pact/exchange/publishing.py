"""Reads what `pact publish` is given."""

from collections.abc import Iterable, Mapping
from typing import Any

from restcompat.core.deep_stack import with_deep_stack
from restcompat.files.tree import File
from restcompat.pact.contract.model import Pact
from restcompat.pact.contract.reader import read_pacts
from restcompat.pact.exchange.digests import pact_digest

_REPORT_TYPES = {
    ".json": "application/json",
    ".xml": "application/xml",
    ".html": "text/html",
    ".yaml": "application/yaml",
    ".yml": "application/yaml",
}


def pacts_to_publish(arguments: Iterable[File]) -> list[Pact]:
    """One for each pair of consumer and provider."""
    by_pair: dict[tuple[str, str], Pact] = {}
    for pact in read_pacts(arguments):
        first = by_pair.setdefault((pact.consumer.strip(), pact.provider.strip()), pact)
        if first is not pact and pact_digest(first) != pact_digest(pact):
            raise pact.document.file.error(
                f"is another pact of {pact.consumer} with {pact.provider} than {first.document.file}; "
                "a version has one pact with each provider, so merge them or publish one"
            )
    return list(by_pair.values())


def spec_to_publish(file: File) -> Mapping[str, Any]:
    """The document and the files that it refers to, in one piece. It is refused if no pact can be checked on it."""
    from restcompat.openapi.reader import read_description
    from restcompat.pact.check.checker import Checker

    def read() -> Mapping[str, Any]:
        description = read_description(file)
        Checker(description)
        return description.value

    return with_deep_stack(read)


def report_type(file: File) -> str:
    return next((kind for suffix, kind in _REPORT_TYPES.items() if file.has_suffix(suffix)), "text/plain")
