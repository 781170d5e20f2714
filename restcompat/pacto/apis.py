"""Choosing the reader for the contract file of an interface."""

import re

from restcompat.core.errors import RestcompatError
from restcompat.files.document import Document
from restcompat.files.structured import read_json_or_yaml
from restcompat.files.text import read_text
from restcompat.files.tree import File
from restcompat.openapi.reader import describe
from restcompat.pacto.model import Api
from restcompat.pacto.unjudged import STRUCTURED_SUFFIXES, read_unjudged


def read_api(interface_type: str, file: File, bundle: File) -> Api:
    if file.has_suffix(".proto"):
        from restcompat.pacto.protobuf import read_protobuf

        return read_protobuf(file, bundle)
    if interface_type == "http" and (document := _meant_as_openapi(file)):
        return describe(document, boundary=bundle)
    return read_unjudged(file, bundle)


def _meant_as_openapi(file: File) -> Document | None:
    """An emptied or mangled document must be an error, and not pass as some other format."""
    if not file.has_suffix(*STRUCTURED_SUFFIXES) and not _has_version_key(file):
        return None
    document = read_json_or_yaml(file)
    is_other_format = isinstance(document.value, dict) and document.value.keys().isdisjoint(
        ("openapi", "swagger", "paths")
    )
    return None if is_other_format else document


def _has_version_key(file: File) -> bool:
    try:
        text = read_text(file)
    except RestcompatError:
        return False
    return bool(re.search(r"""^(openapi|swagger)\s*:|["'](openapi|swagger)["']\s*:""", text, re.MULTILINE))
