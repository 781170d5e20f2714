"""From a file to a bundled description: Swagger 2.0, OpenAPI 3.0 or 3.1, in JSON or YAML."""

import re
from typing import Any

from restcompat.files.document import Document
from restcompat.files.structured import read_json_or_yaml
from restcompat.files.tree import File
from restcompat.openapi.bundler import bundle
from restcompat.openapi.description import Description, Version
from restcompat.openapi.locator import Locator

_VERSIONS: dict[tuple[str, str], Version] = {
    ("swagger", "2.0"): "2.0",
    ("openapi", "3.0"): "3.0",
    ("openapi", "3.1"): "3.1",
}


def read_description(file: File, *, boundary: File | None = None) -> Description:
    """Reads a document and the local files that it refers to, from the disk, git or an archive.

    `RestcompatError` is raised for a file that isn't OpenAPI, and for a `$ref` that dangles, is remote, or leaves
    `boundary` (by default the repository). It recurses, so call it inside `with_deep_stack`.
    """
    return describe(read_json_or_yaml(file), boundary=boundary)


def describe(document: Document, *, boundary: File | None = None, folder: File | None = None) -> Description:
    """Like `read_description`, for a parsed file. A `folder` of documents counts as this document's folder."""
    version = _version_of(document)
    bundled = bundle(document, Locator(document, boundary, folder or document.file.parent), swagger=version == "2.0")
    description = Description(document, version, bundled._replace(value=_versions_as_text(bundled.value, version)))
    for key in ("paths", "webhooks"):
        # Some generators write an empty mapping as an empty list.
        if bundled.value.get(key) and not isinstance(bundled.value[key], dict):
            raise description.origin_of((key,)).mismatch("a mapping")
    return description


def _version_of(document: Document) -> Version:
    root = document.root
    key = next((key for key in ("openapi", "swagger") if isinstance(root.value, dict) and key in root.value), None)
    if key is None:
        cause = "it is empty" if root.value is None else 'it has no "openapi" or "swagger" key at its top'
        raise document.file.error(f"is not an OpenAPI document: {cause}")
    number = re.match(r"\s*(\d+)(\.\d+)?", str(root.value[key]))
    if number and (version := _VERSIONS.get((key, number[1] + (number[2] or ".0")))):
        return version
    raise root.child(key).mismatch('"2.0"' if key == "swagger" else "a version 3.0.x or 3.1.x")


def _versions_as_text(root: dict[str, Any], version: Version) -> dict[str, Any]:
    """YAML reads an unquoted `2.0` as a number, which would make the snapshot invalid."""
    key, spelling = ("swagger", version) if version == "2.0" else ("openapi", f"{version}.0")
    if not isinstance(root[key], str):
        root = {**root, key: spelling}
    info = root.get("info")
    if isinstance(info, dict) and type(info.get("version")) in (int, float):
        root = {**root, "info": {**info, "version": str(info["version"])}}
    return root
