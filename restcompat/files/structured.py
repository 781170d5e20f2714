"""Files that may be either JSON or YAML."""

import re

from restcompat.core.errors import RestcompatError
from restcompat.files.document import Document
from restcompat.files.json_reader import parse_json
from restcompat.files.text import read_text
from restcompat.files.tree import File


def read_json_or_yaml(file: File) -> Document:
    return parse_json_or_yaml(read_text(file), file)


def parse_json_or_yaml(text: str, file: File) -> Document:
    """The content decides, since programs print JSON into `.yaml` files and the reverse."""
    if re.match(r"\s*[{\[]", text) or (file.has_suffix(".json") and re.match(r"\s*(/[/*]|```|$)", text)):
        try:
            return parse_json(text, file)
        except RestcompatError:
            if file.has_suffix(".json"):
                raise

    from restcompat.files.yaml_reader import parse_yaml

    return parse_yaml(text, file)
