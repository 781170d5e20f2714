"""Tells our definitions from the other YAML in a repository, without parsing any of it."""

import re

from restcompat.core.errors import RestcompatError
from restcompat.files.text import read_text
from restcompat.files.tree import File
from restcompat.restli.contract import YAML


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
