"""Reading a `.proto` file and the files of the bundle that it imports."""

import re
from collections.abc import Iterator

from restcompat.core.errors import RestcompatError
from restcompat.files.document import Document
from restcompat.files.relative_paths import leaves_folder, portable_path
from restcompat.files.text import line_at
from restcompat.files.tree import File
from restcompat.pacto import buf
from restcompat.pacto.bundle import read_lines
from restcompat.pacto.model import MAIN, Protobuf

# Comments and other strings are matched too, so that an `import` inside one is passed over.
_STRING = r"""(?:"(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?)"""
_IMPORT = re.compile(rf"//[^\n]*|/\*[\s\S]*?(?:\*/|\Z)|\bimport\s*(?:(?:public|weak|option)\s*)?({_STRING})|{_STRING}")
_BUILT_IN = "google/protobuf/"


def read_protobuf(main: File, bundle: File) -> Protobuf:
    """Where buf is installed, and no import is absent, the files must compile."""
    roots = [main.parent]
    while roots[-1] != bundle:
        roots.append(roots[-1].parent)
    files: dict[str, Document] = {}
    named = {MAIN}
    pending = [(MAIN, main)]
    for name, file in pending:
        files[name] = read_lines(file)
        for imported, line in _imports_of(files[name]):
            candidates = [root / imported for root in roots if root / imported != file]
            found = next((candidate for candidate in candidates if candidate.is_file()), None)
            if leaves_folder(imported) or (found and not found.is_within(bundle)):
                raise file.error(f'the import "{imported}" leads outside the folders that imports start from', line)
            if found and imported not in named:
                named.add(imported)
                pending.append((imported, found))
    protobuf = Protobuf(files)
    if buf.is_installed() and not absent_imports(protobuf) and (faults := buf.compile_faults(protobuf)):
        raise RestcompatError(
            f"is not valid Protobuf: {faults[0].message}", file=faults[0].origin.file, line=faults[0].origin.line
        )
    return protobuf


def breaks_between(old: Protobuf, new: Protobuf) -> list[buf.Annotation]:
    found = buf.breaking_changes(old, new)
    if fault := next((annotation for annotation in found if annotation.rule == "COMPILE"), None):
        raise old.files[MAIN].root.error(f"is not valid Protobuf: {fault.message}")
    renamed = {annotation.origin for annotation in found if annotation.rule == "FIELD_SAME_NAME"}
    return [
        annotation
        for annotation in found
        # One edit, one finding: a field's JSON name follows its name.
        if not (annotation.rule == "FIELD_SAME_JSON_NAME" and annotation.origin in renamed)
    ]


def absent_imports(protobuf: Protobuf) -> list[str]:
    imported = {name for content in protobuf.files.values() for name, _ in _imports_of(content)}
    return sorted(name for name in imported if name not in protobuf.files and not name.startswith(_BUILT_IN))


def _imports_of(content: Document) -> Iterator[tuple[str, int]]:
    text = "\n".join(content.value)
    for found in _IMPORT.finditer(text):
        if found[1]:
            yield portable_path(found[1][1:-1]), line_at(text, found.start())
