"""Tells Rest.li's files and our definitions from other JSON and YAML, without parsing any of it."""

import re

from restcompat.core.errors import RestcompatError
from restcompat.files.text import bytes_to_sniff, read_text
from restcompat.files.tree import File
from restcompat.restli.contract import FOLDERS, YAML

_OPENAPI = rb'"(openapi|swagger)"\s*:\s*"?\d'
_RESOURCE_KIND = rb'"(collection|association|actionsSet|simple)"\s*:\s*\{'


def looks_like_restli(operand: File) -> bool:
    if operand.is_folder():
        return next(operand.walk(*FOLDERS), None) is not None
    if operand.has_suffix(*FOLDERS):
        return True
    content = bytes_to_sniff(operand)
    if not content[:1000].lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n").startswith(b"{") or re.search(
        _OPENAPI, content[:1000]
    ):
        return False
    if not (b'"supports"' in content or b'"actionsSet"' in content) or re.search(_OPENAPI, content):
        return False
    return b'"path"' in content and bool(re.search(_RESOURCE_KIND, content))


def defines_resources(file: File) -> bool:
    return _has_all(file, r"^resources *:", r"""\bkind *: *["']?(?i:collection|association|simple|actionsSet)\b""")


def by_folder(definitions: list[File]) -> list[list[File]]:
    """Each folder's definitions, with the files beside them that hold only models."""
    known = set(definitions)
    return [
        [file for file in folder.children() if file in known or _defines_models(file)]
        for folder in dict.fromkeys(file.parent for file in definitions)
    ]


def _defines_models(file: File) -> bool:
    return _has_all(file, r"^models *:", r"\b(fields|enum|typeref|fixed) *:")


def _has_all(file: File, *patterns: str) -> bool:
    try:
        text = read_text(file) if file.has_suffix(*YAML) else ""
    except RestcompatError:
        return False
    return all(re.search(pattern, text, re.MULTILINE) for pattern in patterns)
