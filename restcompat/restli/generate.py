"""Turns a target's definitions into snapshots and IDLs."""

import re
from collections.abc import Iterator

from restcompat.core.progress import tracked
from restcompat.files.tree import File
from restcompat.language import Target, path_from
from restcompat.pegasus.loader import Loader
from restcompat.pegasus.search_path import SearchPath
from restcompat.restli.contract import IDL, SNAPSHOT, YAML, Api, Generated, split_name
from restcompat.restli.restspec import Restspec
from restcompat.restli.snapshot import Snapshot, ask_for_models, read_idl
from restcompat.restli.stored import canonical_files
from restcompat.restli.writing import written

_OUR_YAML = ("restcompat.yaml", "restcompat.yml", "accepted-breaks.yaml")
_LONGEST_STEM = 230


def generate_api(target: Target) -> Api:
    sources = _sources(target)
    files = _definition_files(target, sources)
    search_path = SearchPath(target.paths("models"))
    loader = Loader(search_path)
    found = [_from_idl(file) for file in tracked("reading", [file for file in files if not file.has_suffix(*YAML)])]
    definitions = None
    if yaml_files := [file for file in files if file.has_suffix(*YAML)]:
        from restcompat.restli.definitions import Definitions

        definitions = Definitions(yaml_files, loader, search_path)
        found += definitions.resources
    if not found:
        raise target.settings.require("resources").error(f'target "{target.name}" has models, but no resources')
    for _, restspec in found:
        ask_for_models(restspec, loader)
    models = loader.finish()
    if definitions:
        definitions.check_defaults(models)

    resources = []
    for stem, restspec in tracked("generating", list(_with_stems(found))):
        resources.append(Generated(stem, Snapshot(restspec, models), written(restspec, models)))
    return Api(", ".join(map(str, sources)), "generated", resources, list(_notes(target, files)))


def _sources(target: Target) -> list[File]:
    """The canonical IDLs only stand in for the definitions until a Gradle build has generated some."""
    sources = target.paths("resources")
    if sources != [target.canonical / "idl"]:
        return sources

    from restcompat.restli.layout import generated_for

    generated = generated_for(target.root, target.canonical)
    return [folder for folder in generated if folder.parent not in _outputs(target)] or sources


def _outputs(target: Target) -> list[File]:
    generated = target.settings.get("generated")
    return [target.canonical, path_from(target.root, generated)] if generated else [target.canonical]


def _definition_files(target: Target, sources: list[File]) -> list[File]:
    setting = target.settings.require("resources")
    if not sources:
        raise setting.error('"resources" must name a folder or file of definitions')
    files: list[File] = []
    for source in sources:
        found = _definitions_in(source, target) if source.is_folder() else [source]
        if not found:
            raise setting.error(f"{source} holds no definitions (*.yaml or *{IDL})")
        files += found
    return list(dict.fromkeys(files))


def _definitions_in(folder: File, target: Target) -> list[File]:
    """Our own files may lie in the same folder. IDLs that we wrote count only where their folder is the one named."""
    outputs = _outputs(target)
    ours = tuple(f"{(output / 'idl').path}/" for output in outputs if not folder.is_within(output / "idl"))
    found = [file for file in folder.walk(IDL, *YAML) if file.name.lower() not in _OUR_YAML]
    others = [file for file in found if not file.path.startswith(ours)]
    return found if folder in outputs and not others else others


def _from_idl(file: File) -> tuple[str, Restspec]:
    """An IDL that Rest.li wrote under the name of an API keeps that prefix."""
    restspec = read_idl(file)
    stem, _ = split_name(file.name)
    return stem.removesuffix(restspec.name) if stem.endswith(f"-{restspec.name}") else "", restspec


def _with_stems(found: list[tuple[str, Restspec]]) -> Iterator[tuple[str, Restspec]]:
    taken: dict[str, Restspec] = {}
    for prefix, restspec in found:
        stem = prefix + restspec.name
        if len(stem.encode(errors="replace")) > _LONGEST_STEM or not re.fullmatch(r"\w[\w$-]*(\.[\w$-]+)*", stem):
            raise restspec.root.error(
                f'"{stem[:_LONGEST_STEM]}" cannot name a resource and its files: '
                f"use up to {_LONGEST_STEM} letters, digits, dots, dashes and underscores"
            )
        # Their files would be one on Windows and macOS.
        first = taken.setdefault(stem.casefold(), restspec)
        if first is not restspec:
            place = f"{first.root.file}:{first.root.line}"
            raise restspec.root.error(f"resource {restspec.name} is defined twice; first at {place}")
        yield stem, restspec


def _notes(target: Target, files: list[File]) -> Iterator[str]:
    canonical = target.canonical / "idl"
    if not all(file.parent == canonical for file in files):
        return
    if not any(file.has_suffix(SNAPSHOT) for file in canonical_files(target.canonical)):
        yield f"nothing was checked: the definitions are the canonical IDLs in {canonical}, and no snapshot exists"
    else:
        yield (
            f"only the models were checked, since the definitions are the canonical IDLs in {canonical}; "
            "to check the resources too, generate the IDLs first (Gradle's generateRestModel)"
        )
