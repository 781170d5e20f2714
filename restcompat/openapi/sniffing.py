"""Tells OpenAPI documents from other files."""

import re

from restcompat.files.document import Document
from restcompat.files.structured import read_json_or_yaml
from restcompat.files.text import bytes_to_sniff
from restcompat.files.tree import File

SUFFIXES = (".json", ".yaml", ".yml")

_VERSION_KEY = rb"""(?:openapi|swagger)["']?\s*:\s*["']?\s*\d"""


def mentions_version(file: File) -> bool:
    """A quick test that every OpenAPI document passes, even a malformed one."""
    return re.search(_VERSION_KEY, bytes_to_sniff(file)) is not None


def root_document(file: File) -> Document | None:
    """The parsed file, unless it is a fragment or something else altogether."""
    if not mentions_version(file):
        return None
    document = read_json_or_yaml(file)
    is_root = isinstance(document.value, dict) and not document.value.keys().isdisjoint(("openapi", "swagger"))
    return document if is_root else None
