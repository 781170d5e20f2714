"""The changes between two Protobuf definitions, as buf judges them."""

import re
from collections.abc import Iterator

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.core.values import quoted
from restcompat.files.document import Document
from restcompat.pacto import buf, rules
from restcompat.pacto.compare_files import changed_paths, compare_unjudged
from restcompat.pacto.model import MAIN, Protobuf
from restcompat.pacto.proto_source import without_custom_options
from restcompat.pacto.protobuf import absent_imports


def compare_protobuf(name: str, old: Protobuf, new: Protobuf) -> Iterator[Finding]:
    changed = changed_paths(old.files, new.files)
    if not changed:
        return
    absent = absent_imports(old) + absent_imports(new)
    if not buf.is_installed():
        reason = 'buf is not installed (pip install "restcompat[grpc]")'
        yield from compare_unjudged(name, old.files, new.files, reason)
    elif breaks := _breaks_despite(absent, old, new) if absent else _breaks_between(old, new):
        for found in breaks:
            # buf may reword a message, but the names and values that it quotes are the edit itself.
            edit = re.findall('"([^"]*)"', found.message)
            where = Location(f"interfaces/{name}/{found.rule}", found.origin)
            yield rules.PROTOBUF_BROKEN.at(where, new=edit, problem=found.message.removesuffix("."))
    elif absent:
        yield from compare_unjudged(name, old.files, new.files, f"the import {quoted(absent[0])} is not in the bundle")
    else:
        where = Location(f"interfaces/{name}", new.files.get(changed[0], new.files[MAIN]).root)
        yield rules.PROTOBUF_CHANGED.at(where, name=quoted(name))


def _breaks_between(old: Protobuf, new: Protobuf) -> list[buf.Annotation]:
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


def _breaks_despite(absent: list[str], old: Protobuf, new: Protobuf) -> list[buf.Annotation]:
    """Imports from elsewhere, such as `google/api/annotations.proto`, mostly declare options. The rest compiles."""
    if any(name in old.files for name in absent):
        return []  # A file that has moved out of the bundle would count as deleted.
    before, after = _self_contained(old), _self_contained(new)
    return [] if buf.compile_faults(before) or buf.compile_faults(after) else _breaks_between(before, after)


def _self_contained(protobuf: Protobuf) -> Protobuf:
    absent = absent_imports(protobuf)
    return Protobuf(
        {
            name: Document(source.file, without_custom_options(source.value, absent), source.line_of)
            for name, source in protobuf.files.items()
        }
    )
