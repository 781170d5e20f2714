"""Translates the models of a YAML definition to their JSON form."""

from typing import Any

from restcompat.files.document import Node
from restcompat.pegasus.json_reader import OWN_KEYS
from restcompat.pegasus.symbol_tables import describe_symbol
from restcompat.restli.yaml_checks import namespace_in
from restcompat.restli.yaml_types import Source, named

_PROPERTY_KEYS = ("deprecated", "validate", "properties")
_KINDS = {"fields": "record", "enum": "enum", "typeref": "typeref", "fixed": "fixed"}
MODEL_KEYS = (*_KINDS, "includes", "doc", "namespace", "package", "aliases", *_PROPERTY_KEYS)
FIELD_KEYS = ("type", "optional", "default", "doc", "order", "aliases", *_PROPERTY_KEYS)
SYMBOL_KEYS = ("doc", "deprecated", "properties")


def translate_model(name: str, node: Node, namespace: str, source: Source) -> dict[str, Any]:
    given = node.entries(MODEL_KEYS)
    kinds = {_KINDS.get(key, "record") for key in given if key in _KINDS or key == "includes"}
    if len(kinds) != 1:
        raise node.error(f'model "{name}" needs exactly one of the keys {", ".join(_KINDS)}')
    kind = kinds.pop()
    namespace = namespace_in(node, namespace)
    if "." in name:
        namespace, _, name = name.rpartition(".")
    model = source.new(node, type=kind, name=name, namespace=namespace)
    source.copy(node, model, ["doc", "package", "aliases"])
    if kind == "record":
        _add_record_body(model, node, namespace, source)
    elif kind == "enum":
        _add_symbols(model, given["enum"], source)
    elif kind == "typeref":
        source.put(model, "ref", source.typed(given["typeref"], namespace, ["type"])["type"], given["typeref"])
    else:
        source.put(model, "size", given["fixed"].integer(), given["fixed"])
    return _with_properties(model, kind, node)


def _add_record_body(record: dict[str, Any], node: Node, namespace: str, source: Source) -> None:
    if includes := node.get("includes"):
        types = [source.typed(item, namespace, ["type"])["type"] for item in includes.one_or_more()]
        source.put(record, "include", types, includes)
    fields = node.get("fields")
    record["fields"] = [_field(*entry, namespace, source) for entry in (fields.entries() if fields else {}).items()]


def _field(name: str, node: Node, namespace: str, source: Source) -> dict[str, Any]:
    field = source.typed(node, namespace, FIELD_KEYS)
    field["name"] = name
    if isinstance(node.value, dict):
        source.copy(node, field, ["doc", "order", "aliases"])
        _with_properties(field, "field", node)
    return field


def _add_symbols(enum: dict[str, Any], node: Node, source: Source) -> None:
    symbols = named(node)
    enum["symbols"] = list(symbols)
    for index, (name, symbol) in enumerate(symbols.items()):
        source.translation.mark(enum["symbols"], symbol.line, index)
        if isinstance(symbol.value, str):
            describe_symbol(enum, name, symbol.value, {})
        else:
            symbol.allow_only(SYMBOL_KEYS)
            doc = symbol.get("doc")
            describe_symbol(enum, name, doc.text() if doc else None, _with_properties({}, "", symbol))


def _with_properties(built: dict[str, Any], kind: str, node: Node) -> dict[str, Any]:
    for key in ("deprecated", "validate"):
        if given := node.get(key):
            built[key] = given.value
    if validators := node.get("validate"):
        validators.entries()
    custom = node.get("properties")
    for key, given in (custom.entries() if custom else {}).items():
        if key in built or key in OWN_KEYS.get(kind, ()):
            raise given.error(f'a property cannot be called "{key}" here: that key has its own meaning')
        built[key] = given.value
    return built
