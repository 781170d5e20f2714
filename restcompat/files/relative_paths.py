"""Paths that a file names, and that must stay below a folder on every system."""

import posixpath


def portable_path(written: str) -> str:
    return posixpath.normpath(written.strip().replace("\\", "/"))


def leaves_folder(path: str) -> bool:
    """Whether a `portable_path` is absolute, names a drive or climbs out."""
    return f"{path}/".startswith(("/", "../")) or path[1:2] == ":"
