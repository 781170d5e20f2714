"""Reading the JSON Schema of a service's settings."""

from typing import Any

from restcompat.files.document import Document, Node
from restcompat.files.structured import read_json_or_yaml
from restcompat.files.tree import File
from restcompat.json_schema.references import Placed
from restcompat.openapi.description import Description, Part
from restcompat.openapi.reader import describe
from restcompat.pacto.fields import document_at

_NAME = "configuration"
_HOLDER = {"openapi": "3.1.0"}


def read_configuration(file: File, bundle: File) -> Description:
    """The schema, as a component of an otherwise empty OpenAPI document, whose reader gathers what it refers to."""
    schema = read_json_or_yaml(file).root
    if not isinstance(schema.value, dict | bool):
        raise schema.mismatch("a JSON Schema, which is a mapping")
    if isinstance(schema.value, bool):
        return describe(Document(file, _holder_of(schema.value)), boundary=bundle)
    reference = "./" + file.name.replace("%", "%25").replace("#", "%23")
    return describe(Document(file.parent / f".{file.name}.holder", _holder_of({"$ref": reference})), boundary=bundle)


def configuration_from(stored: Node) -> Description:
    """From the `components` that a snapshot holds."""
    stored.require("components").require("schemas").require(_NAME)
    return describe(document_at(stored._replace(value={**stored.value, **_HOLDER})), boundary=stored.document.file)


def settings_schema(configuration: Description) -> Part:
    return configuration.root.child("components").child("schemas").child(_NAME)


def settings_in(holder: Any) -> Placed:
    """Like `settings_schema`, for a configuration's plain value."""
    return Placed(holder["components"]["schemas"][_NAME], ("components", "schemas", _NAME))


def _holder_of(schema: Any) -> dict[str, Any]:
    return {**_HOLDER, "components": {"schemas": {_NAME: schema}}}
