"""Reading the contract file of an interface, and all the files of the bundle that it leads to."""

import posixpath
import re
from collections.abc import Iterator

from restcompat.core.errors import RestcompatError
from restcompat.core.values import quoted
from restcompat.files.document import Document, Node
from restcompat.files.structured import parse_json_or_yaml
from restcompat.files.text import read_text
from restcompat.files.tree import File
from restcompat.openapi.reader import describe
from restcompat.pacto.bundle import file_in, read_lines
from restcompat.pacto.model import MAIN, Api, Unjudged

_STRUCTURED = (".json", ".yaml", ".yml", ".avsc")


def read_api(interface_type: str, file: File, bundle: File) -> Api:
    if file.has_suffix(".proto"):
        from restcompat.pacto.protobuf import read_protobuf

        return read_protobuf(file, bundle)
    document = _parsed(file)
    if interface_type == "http" and document and _is_meant_as_openapi(document):
        return describe(document, boundary=bundle)
    return _read_unjudged(file, document, bundle)


def _is_meant_as_openapi(document: Document) -> bool:
    """An emptied or mangled document must be an error, and not pass as some other format."""
    if isinstance(document.value, dict):
        return not document.value.keys().isdisjoint(("openapi", "swagger", "paths"))
    return document.file.has_suffix(*_STRUCTURED)


def _parsed(file: File) -> Document | None:
    """None for a file that is not one JSON or YAML value, and does not claim to be."""
    try:
        text = read_text(file)
        if file.has_suffix(*_STRUCTURED) or re.search(r"""\b(openapi|swagger)["']?\s*:""", text):
            return parse_json_or_yaml(text, file)
    except RestcompatError as error:
        if file.has_suffix(*_STRUCTURED) and "second YAML document" not in error.message:
            raise
    return None


def _read_unjudged(main: File, document: Document | None, bundle: File) -> Unjudged:
    files = {}
    seen = {main}
    pending = [(main, document)]
    for file, parsed in pending:
        name = MAIN if file == main else file.relative_to(main.parent)
        files[name] = parsed or _lines_or_digest(file)
        for target in _files_referred_to(parsed, bundle) if parsed else ():
            if target not in seen:
                seen.add(target)
                pending.append((target, _parsed(target)))
    return Unjudged(files)


def _lines_or_digest(file: File) -> Document:
    content = file.read_bytes()
    try:
        return read_lines(file)
    except RestcompatError:
        from hashlib import sha256

        return Document(file, f"sha256:{sha256(content).hexdigest()}")


def _files_referred_to(document: Document, bundle: File) -> Iterator[File]:
    from urllib.parse import unquote

    folder = document.file.parent.relative_to(bundle)
    for reference in _references_in(document.root):
        address = unquote(reference.value.partition("#")[0])
        if address and not re.match(r"[A-Za-z][A-Za-z0-9+.-]+:", address):
            try:
                yield file_in(bundle, posixpath.join(folder, address))
            except RestcompatError as error:
                raise reference.error(f"the $ref {quoted(reference.value)}: {error}") from None


def _references_in(node: Node) -> Iterator[Node]:
    if isinstance(node.value, list):
        for item in node.items():
            yield from _references_in(item)
    elif isinstance(node.value, dict):
        for key, child in node.entries().items():
            if key == "$ref" and isinstance(child.value, str):
                yield child
            else:
                yield from _references_in(child)
