"""One version of an API: a document, or all those in a folder."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from restcompat.files.tree import File
from restcompat.openapi.description import Description
from restcompat.openapi.reader import describe, read_description
from restcompat.openapi.sniffing import SUFFIXES, root_document


class Contract(NamedTuple):
    label: str
    descriptions: Mapping[str, Description]
    """By target name, or by path below the folder without the suffixes. A lone file's name is empty."""
    remarks: tuple[str, ...] = ()

    @property
    def notes(self) -> Sequence[str]:
        return [*self.remarks, *(note for description in self.descriptions.values() for note in description.notes)]


def load_contract(operand: File) -> Contract:
    if not operand.is_folder():
        return Contract(str(operand), {"": read_description(operand)})
    descriptions: dict[str, Description] = {}
    for file in files_in(operand):
        if document := root_document(file):
            path = file.relative_to(operand)
            name = path.rsplit(".", 1)[0].removesuffix(".openapi")
            descriptions[path if name in descriptions else name] = describe(document, folder=operand)
    return Contract(str(operand), descriptions, () if descriptions else (f"{operand} holds no OpenAPI document",))


def files_in(folder: File) -> Iterator[File]:
    return (file for file in folder.walk(*SUFFIXES) if "node_modules" not in file.relative_to(folder).split("/"))
