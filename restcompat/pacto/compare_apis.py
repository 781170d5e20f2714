"""The changes inside an interface's contract files."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from hashlib import sha256
from itertools import zip_longest

from restcompat.core.finding import Finding
from restcompat.core.location import Location, Position
from restcompat.core.values import describe_change, quoted, same_value
from restcompat.openapi.description import Description
from restcompat.pacto import rules
from restcompat.pacto.model import MAIN, Api, Content, Files, Protobuf


def compare_apis(name: str, old: Api, new: Api) -> Iterator[Finding]:
    if isinstance(old, Description) and isinstance(new, Description):
        return _compare_openapi(name, old, new)
    if isinstance(old, Protobuf) and isinstance(new, Protobuf):
        return _compare_protobuf(name, old, new)
    reason = "there are no rules for its format" if type(old) is type(new) else "its format changed"
    return _compare_unjudged(name, _files_of(old), _files_of(new), reason)


def _compare_openapi(name: str, old: Description, new: Description) -> Iterator[Finding]:
    if same_value(old.value, new.value):
        return

    from restcompat.openapi.comparison import compare

    for finding in compare(old, new):
        yield replace(finding, subject=f"interfaces/{name}/{finding.subject}".removesuffix("/"))


def _compare_protobuf(name: str, old: Protobuf, new: Protobuf) -> Iterator[Finding]:
    from restcompat.pacto import buf
    from restcompat.pacto.protobuf import absent_imports, breaks_between

    changed = [path for path, _, _ in _changed_files(old.files, new.files)]
    if not changed:
        return
    if not buf.is_installed():
        reason = 'buf is not installed (pip install "restcompat[grpc]")'
        yield from _compare_unjudged(name, old.files, new.files, reason)
    elif absent := absent_imports(old) or absent_imports(new):
        yield from _compare_unjudged(name, old.files, new.files, f"the import {quoted(absent[0])} is not in the bundle")
    elif breaks := breaks_between(old, new):
        for found in breaks:
            # buf may reword a message, but the names and values that it quotes are the edit itself.
            edit = re.findall('"([^"]*)"', found.message)
            where = Location(f"interfaces/{name}/{found.rule}", found.origin)
            yield rules.PROTOBUF_BROKEN.at(where, new=edit, problem=found.message.removesuffix("."))
    else:
        where = Location(f"interfaces/{name}", new.files.get(changed[0], new.files[MAIN]).origin)
        yield rules.PROTOBUF_CHANGED.at(where, name=quoted(name))


def _compare_unjudged(name: str, old: Files, new: Files, reason: str) -> Iterator[Finding]:
    for path, before, after in _changed_files(old, new):
        where = Location(f"interfaces/{name}" if path == MAIN else f"interfaces/{name}/{path}")
        yield rules.CONTRACT_CONTENT_CHANGED.at(
            where.found_at(before.origin if before else None, "canonical").found_at(after.origin if after else None),
            old=_digest(before),
            new=_digest(after),
            name=quoted(name),
            reason=reason,
            change=_describe(path, before, after),
        )


def _changed_files(old: Files, new: Files) -> Iterator[tuple[str, Content | None, Content | None]]:
    for path in sorted(old.keys() | new.keys()):
        before, after = old.get(path), new.get(path)
        if before is None or after is None or not same_value(before.value, after.value):
            yield path, before, after


def _files_of(api: Api) -> Files:
    return {MAIN: Content(api.value, Position(api.label, 1))} if isinstance(api, Description) else api.files


def _describe(path: str, before: Content | None, after: Content | None) -> str:
    if before is None or after is None:
        return f"it {'now' if after else 'no longer'} refers to {quoted(path)}"
    if not (isinstance(before.value, list) and isinstance(after.value, list)):
        return describe_change(before.value, after.value)
    was, now = next(pair for pair in zip_longest(before.value, after.value, fillvalue=...) if not same_value(*pair))
    return " became ".join("the end" if line is ... else quoted(line) for line in (was, now))


def _digest(content: Content | None) -> str | None:
    return sha256(json.dumps(content.value, sort_keys=True).encode()).hexdigest()[:16] if content else None
