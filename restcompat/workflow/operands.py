"""What the two sides of `diff` name: a path, `REF:path` in git, or a URL."""

import os
import re
from importlib import import_module

from restcompat.core.errors import RestcompatError
from restcompat.files.disk import on_disk, repository_of
from restcompat.files.tree import File
from restcompat.workflow.languages import LANGUAGES, language


def open_operand(operand: str | os.PathLike[str]) -> File:
    text = os.fspath(operand)
    if not text:
        raise RestcompatError("a side of the comparison is an empty string; give a file, a folder or REF:path")
    if url := re.match(r"([A-Za-z][\w+.-]+)://", text):
        return _downloaded(text, url[1].lower())
    file = on_disk(text)
    if not file.exists() and ":" in text[1:] and not os.path.splitdrive(text)[0]:
        file = _in_git(*text.split(":", 1))
    if not file.exists():
        raise file.error(file.why_missing())
    return file


def shared_language(old: File, new: File) -> str:
    """A side that looks like nothing is read in the other's language, whose reader then says what is wrong."""
    old_name, new_name = _language_of(old), _language_of(new)
    if old_name and new_name and old_name != new_name:
        raise RestcompatError(f"{old} is {old_name} and {new} is {new_name}; both sides must be in one language")
    if name := old_name or new_name:
        return name
    if old.is_file():
        from restcompat.files.structured import read_json_or_yaml

        read_json_or_yaml(old)  # A syntax error says more than the message below.
    verb = "holds no" if old.is_folder() else "is not a"
    raise old.error(f"{verb} Rest.li snapshot or restspec, OpenAPI document or Pacto bundle")


def _language_of(file: File) -> str | None:
    return next((name for name in LANGUAGES if language(name).detect(file)), None)


def _downloaded(url: str, scheme: str) -> File:
    for name, entry in LANGUAGES.items():
        if entry.url_scheme == scheme:
            pulled: File = import_module(f"restcompat.{name}.{scheme}").pull(url)
            return pulled
    raise RestcompatError(f"restcompat does not fetch {scheme}:// addresses; save the document to a file first")


def _in_git(ref: str, path: str) -> File:
    """As in git, the path starts at the top of the repository unless it starts with a dot."""
    from restcompat.files.git import Repository
    from restcompat.files.git_tree import at_commit

    here = on_disk(os.path.realpath("."))
    if repository_of(here) is None:
        raise RestcompatError(
            "no such file, and no git repository here to read it from as REF:path (a registry's address starts with oci://)",
            file=f"{ref}:{path}",
        )
    repository = Repository.around(here, "REF:path")
    top = at_commit(repository, repository.commit(ref), ref)
    path = path.replace(os.sep, "/")
    from_top, from_here = top / path, top / here.relative_to(repository.top) / path
    is_local = path.split("/")[0] in (".", "..") or (from_here.exists() and not from_top.exists())
    return from_here if is_local else from_top
