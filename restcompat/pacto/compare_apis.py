"""The changes inside an interface's contract files."""

from collections.abc import Iterator
from dataclasses import replace

from restcompat.core.finding import Finding
from restcompat.core.location import Location
from restcompat.core.values import same_value
from restcompat.files.document import Document
from restcompat.openapi.description import Description
from restcompat.pacto import rules
from restcompat.pacto.compare_files import compare_unjudged
from restcompat.pacto.model import MAIN, Api, Files, Protobuf


def compare_apis(name: str, old: Api, new: Api) -> Iterator[Finding]:
    if isinstance(old, Description) and isinstance(new, Description):
        return _compare_openapi(name, old, new)
    if isinstance(old, Protobuf) and isinstance(new, Protobuf):
        from restcompat.pacto.compare_protobuf import compare_protobuf

        return compare_protobuf(name, old, new)
    reason = "there are no rules for its format" if type(old) is type(new) else "its format changed"
    return compare_unjudged(name, _files_of(old), _files_of(new), reason)


def _compare_openapi(name: str, old: Description, new: Description) -> Iterator[Finding]:
    if same_value(old.value, new.value):
        return

    from restcompat.openapi.comparison import compare
    from restcompat.openapi.rules import LAYOUT_CHANGED

    bare_paths = list(_bare_paths_removed(old, new))
    for finding in [*bare_paths, *compare(old, new)]:
        if not (bare_paths and finding.declaration is LAYOUT_CHANGED):
            yield replace(finding, subject=f"interfaces/{name}/{finding.subject}".removesuffix("/"))


def _bare_paths_removed(old: Description, new: Description) -> Iterator[Finding]:
    """OpenAPI's rules judge operations, but Pacto's table also counts a path that lists none."""
    from restcompat.openapi.operations import operations_of
    from restcompat.openapi.pairing import template_shape

    kept = set(map(template_shape, new.root.child("paths").mapping))
    judged = {operation.path for operation in operations_of(old)}
    for path, item in old.root.child("paths").entries().items():
        if not path.startswith("x-") and path.strip() not in judged and template_shape(path) not in kept:
            yield rules.BARE_PATH_REMOVED.at(Location(path.lstrip("/"), item, "canonical"), old=path)


def _files_of(api: Api) -> Files:
    if isinstance(api, Description):
        return {MAIN: Document(api.origin_of(()).document.file, api.value)}
    return api.files
