"""An enum's JSON form keeps the docs and properties of its symbols in tables beside them."""

from collections.abc import Mapping
from typing import Any

from restcompat.pegasus.types import Json


def describe_symbol(enum: dict[str, Any], symbol: str, doc: str | None, properties: Mapping[str, Any]) -> None:
    """Enters a symbol's doc and properties in the three tables that an enum's JSON form has for them."""
    if doc is not None:
        enum.setdefault("symbolDocs", {})[symbol] = doc
    for key, value in properties.items():
        if key == "deprecated":
            enum.setdefault("deprecatedSymbols", {})[symbol] = value
        else:
            enum.setdefault("symbolProperties", {}).setdefault(symbol, {})[key] = value


def take_symbol_properties(of_enum: dict[str, Json], symbols: set[str]) -> dict[str, dict[str, Json]]:
    """Hands the symbols what the enum holds for them. A table of any other shape stays a custom property."""

    def table(key: str) -> dict[str, Any]:
        value = of_enum[key].value if key in of_enum else None
        return value if isinstance(value, dict) and value.keys() <= symbols else {}

    taken = {}
    custom = table("symbolProperties")
    if custom and all(isinstance(each, dict) and each and "deprecated" not in each for each in custom.values()):
        taken = {symbol: {key: Json(value) for key, value in each.items()} for symbol, each in custom.items()}
        del of_enum["symbolProperties"]
    if deprecated := table("deprecatedSymbols"):
        for symbol, reason in deprecated.items():
            taken.setdefault(symbol, {})["deprecated"] = Json(reason)
        del of_enum["deprecatedSymbols"]
    return taken
