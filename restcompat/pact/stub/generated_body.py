"""Puts generated values into a response body, at the paths that its generators name."""

import json
from collections.abc import Iterator, Sequence
from typing import Any
from urllib.parse import urlencode
from xml.dom import minidom

from restcompat.pact.contract.http import parse_query
from restcompat.pact.matching.bodies import BodyKind
from restcompat.pact.matching.rule_paths import RulePath, Star, Step
from restcompat.pact.matching.texts import as_text
from restcompat.pact.matching.time_limit import check_time
from restcompat.pact.stub.generators import Generator

Placed = tuple[RulePath, Generator]


def generated_body(kind: BodyKind, example: str, generators: Sequence[Placed], base_url: str) -> str:
    """A path that the example lacks changes nothing."""
    if kind == "xml":
        return _generated_xml(example, generators, base_url)
    value: Any = example
    if kind == "json":
        value = json.loads(example)
    elif kind == "form":
        value = {name: list(values) if len(values) > 1 else values[0] for name, values in parse_query(example).items()}
    for path, generate in generators:
        value = _replaced(value, path, generate, base_url)
    if kind == "form":
        return urlencode(value, doseq=True, errors="replace")
    return json.dumps(value) if kind == "json" else as_text(value)


def _replaced(value: Any, path: RulePath, generate: Generator, base_url: str) -> Any:
    if not path:
        check_time()
        return generate(value, base_url)
    for key in _keys(value, path[0]):
        value[key] = _replaced(value[key], path[1:], generate, base_url)
    return value


def _keys(value: Any, step: Step) -> Sequence[str | int]:
    if isinstance(value, dict):
        return [key for key in value if isinstance(step, Star) or key == step]
    if not isinstance(value, list):
        return []
    return [index for index in range(len(value)) if isinstance(step, Star) or str(index) == step]


def _generated_xml(example: str, generators: Sequence[Placed], base_url: str) -> str:
    """The example has passed `read_xml`, so it has no entities. minidom keeps its prefixes, comments and layout."""
    document = minidom.parseString(example.lstrip())
    for path, generate in generators:
        for node in _xml_nodes([document], path):
            check_time()
            if isinstance(node, minidom.Attr):
                node.value = as_text(generate(node.value, base_url))
            else:
                texts = [child for child in node.childNodes if isinstance(child, minidom.Text)]
                generated = as_text(generate("".join(text.data for text in texts), base_url))
                for text in texts:
                    node.removeChild(text)
                node.appendChild(document.createTextNode(generated))
    declaration = example[: example.index("?>") + 2] if example.startswith("<?xml ") else ""
    return declaration + "".join(child.toxml() for child in document.childNodes)


def _xml_nodes(siblings: Sequence[Any], path: RulePath) -> Iterator[Any]:
    if not path or path == ("#text",):
        yield from (node for node in siblings if isinstance(node, minidom.Element))
        return
    step, rest = path[0], path[1:]
    if step is Star.INDEX or (isinstance(step, str) and step.isdecimal()):
        yield from _xml_nodes([siblings[int(index)] for index in _keys(list(siblings), step)], rest)
    elif isinstance(step, str) and step.startswith("@"):
        attributes = [attribute for node in siblings if node.attributes for attribute in node.attributes.values()]
        yield from (attribute for attribute in attributes if step[1:] in (attribute.name, attribute.localName))
    else:
        for node in siblings:
            children = [child for child in node.childNodes if isinstance(child, minidom.Element)]
            named = [child for child in children if step in (Star.KEY, child.tagName, child.localName)]
            yield from _xml_nodes(named, rest)
