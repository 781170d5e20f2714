"""Reading a `.proto` file and the files of the bundle that it imports."""

from restcompat.core.errors import RestcompatError
from restcompat.files.document import Document
from restcompat.files.relative_paths import leaves_folder
from restcompat.files.tree import File
from restcompat.pacto import buf
from restcompat.pacto.bundle import read_lines
from restcompat.pacto.model import MAIN, Protobuf
from restcompat.pacto.proto_source import imports_in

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
        for imported, line in imports_in(files[name].value):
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


def absent_imports(protobuf: Protobuf) -> list[str]:
    imported = {name for content in protobuf.files.values() for name, _ in imports_in(content.value)}
    return sorted(name for name in imported if name not in protobuf.files and not name.startswith(_BUILT_IN))
