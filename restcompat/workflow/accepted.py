"""Reads `accepted-breaks.yaml`: the breaks that a team made on purpose."""

import re
from typing import NamedTuple

from restcompat.files.document import Node
from restcompat.files.tree import File
from restcompat.workflow.config import require_known_version
from restcompat.workflow.project import file_named

FILE_NAME = "accepted-breaks.yaml"
LIST_KEY = "accepted"
_ENTRY_KEYS = ("id", "fingerprint", "target", "rule", "subject", "change", "reason", "date")


class Acceptance(NamedTuple):
    id: str
    """Tells this acceptance from an earlier one of the same break."""
    fingerprint: str
    reason: str
    target: str
    subject: str

    @property
    def label(self) -> str:
        return f"{self.fingerprint} /{self.subject}" if self.subject else self.fingerprint


def accepted_file(root: File) -> File:
    return file_named(root, (FILE_NAME, "accepted-breaks.yml")) or root / FILE_NAME


def read_acceptances(root: File) -> list[Acceptance]:
    file = accepted_file(root)
    if not file.exists():
        return []

    from restcompat.files.yaml_reader import read_yaml

    return acceptances_in(read_yaml(file).root)


def acceptances_in(document: Node) -> list[Acceptance]:
    if document.value is None:
        return []
    require_known_version(document)
    document.allow_only(("version", LIST_KEY))
    listed = document.get(LIST_KEY)
    by_id: dict[str, Acceptance] = {}
    for entry in listed.items() if listed else ():
        acceptance = _acceptance(entry)
        if by_id.setdefault(acceptance.id, acceptance) is not acceptance:
            raise entry.error(f'the id "{acceptance.id}" is used twice; delete one entry, or give it another id')
    return list(by_id.values())


def _acceptance(entry: Node) -> Acceptance:
    entry.allow_only(_ENTRY_KEYS)
    fingerprint = _filled(entry, "fingerprint").lower()
    if not re.fullmatch("[0-9a-f]{16}", fingerprint):
        raise entry.child("fingerprint").error("a fingerprint is 16 hexadecimal digits; copy it from the report")
    target, subject = (str(entry.value.get(key) or "") for key in ("target", "subject"))
    return Acceptance(_filled(entry, "id"), fingerprint, _filled(entry, "reason"), target, subject)


def _filled(entry: Node, key: str) -> str:
    setting = entry.require(key)
    if not (text := setting.text().strip()):
        raise setting.error(f'"{key}" must not be empty')
    return text
