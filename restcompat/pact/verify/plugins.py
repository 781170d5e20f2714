"""Finds the Pact plugins that a pact names. The verifier would download a missing one, and run it."""

import os
from collections.abc import Iterator
from pathlib import Path

from restcompat.files.disk import on_disk
from restcompat.files.json_reader import read_json
from restcompat.files.tree import File
from restcompat.pact.contract.model import Pact, Plugin


def installed_plugins(pact: Pact) -> list[Plugin]:
    """For each plugin that the pact names, the newest installed version, which must be no older."""
    return [_installed(wanted, pact) for wanted in pact.plugins]


def _installed(wanted: Plugin, pact: Pact) -> Plugin:
    folder = on_disk(os.environ.get("PACT_PLUGIN_DIR") or Path.home() / ".pact" / "plugins")
    versions = sorted((plugin.version for plugin in _plugins_in(folder) if plugin.name == wanted.name), key=_order)
    if versions and _order(versions[-1]) >= _order(wanted.version):
        return Plugin(wanted.name, versions[-1])
    found = f"has only {versions[-1]}" if versions else "does not have it"
    raise pact.document.file.error(
        f'needs the Pact plugin "{wanted.name}" {wanted.version}, but {folder.path} {found}; '
        "install it with Pact's plugin tool, or set PACT_PLUGIN_DIR (restcompat never downloads one)"
    )


def _plugins_in(folder: File) -> Iterator[Plugin]:
    for child in folder.children():
        if (child / "pact-plugin.json").is_file():
            manifest = read_json(child / "pact-plugin.json").root
            yield Plugin(manifest.require("name").text(), manifest.require("version").text())


def _order(version: str) -> list[int]:
    return [int(part) for part in version.partition("-")[0].split(".") if part.isdecimal()]
