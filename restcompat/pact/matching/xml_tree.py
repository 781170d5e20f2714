"""Reads XML into a small tree. A DOCTYPE is refused, so no entity is ever expanded or fetched."""

from typing import NamedTuple, NoReturn
from xml.parsers import expat

from restcompat.files.limits import MAX_NESTING
from restcompat.pact.contract.media_type import parse_media_type
from restcompat.pact.matching.payloads import MalformedError, read_text
from restcompat.pact.matching.time_limit import check_time

MAX_XML_ELEMENTS = 200_000
MAX_XML_ATTRIBUTES = 200_000
# Each use of a namespace repeats its URI in the parser, so a long one would multiply a body's size.
MAX_NAMESPACE_CHARACTERS = 500
_SEPARATOR = "\x01"


class Name(NamedTuple):
    uri: str
    local: str


class Element(NamedTuple):
    name: Name
    attributes: dict[Name, str]
    children: list["Element"]
    texts: list[str]

    @property
    def text(self) -> str:
        """Without the blanks that lay the document out."""
        return "".join(piece.strip() for piece in self.texts)


class XmlDocument(NamedTuple):
    root: Element
    prefixes: dict[str, str]
    """By namespace URI."""


def read_xml(content: bytes, content_type: str) -> XmlDocument:
    # The parser reads all of an element's attributes before it reports any, so they are estimated beforehand.
    if content.count(b"=") > MAX_XML_ATTRIBUTES:
        raise MalformedError(f"XML over the limit of {MAX_XML_ATTRIBUTES:,} attributes")
    builder = _Builder()
    parser = expat.ParserCreate(namespace_separator=_SEPARATOR)
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartNamespaceDeclHandler = builder.declare
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.add_text
    # A charset in the header outranks the document's own declaration.
    has_charset = parse_media_type(content_type).parameter("charset")
    try:
        parser.Parse((read_text(content, content_type) if has_charset else content).lstrip(), True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise MalformedError(f"not valid XML: {error}") from None
    return XmlDocument(builder.open[0].children[0], builder.prefixes)


def _refuse_doctype(*declaration: object) -> NoReturn:
    raise MalformedError("XML with a DOCTYPE, which is not read")


class _Builder:
    def __init__(self) -> None:
        self.open = [Element(Name("", ""), {}, [], [])]
        self.prefixes: dict[str, str] = {}
        self._names: dict[str, Name] = {}
        self._elements = 0
        self._text: list[str] = []

    def declare(self, prefix: str | None, uri: str | None) -> None:
        if len(uri or "") > MAX_NAMESPACE_CHARACTERS:
            raise MalformedError(f"XML with a namespace over the limit of {MAX_NAMESPACE_CHARACTERS:,} characters")
        if prefix and uri:
            self.prefixes.setdefault(uri, prefix)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        check_time()
        self._elements += 1
        if len(self.open) > MAX_NESTING or self._elements > MAX_XML_ELEMENTS:
            raise MalformedError(f"XML over the limit of {MAX_NESTING} levels or {MAX_XML_ELEMENTS:,} elements")
        self._end_text()
        element = Element(self._name(name), {self._name(key): value for key, value in attributes.items()}, [], [])
        self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, name: str) -> None:
        self._end_text()
        self.open.pop()

    def add_text(self, text: str) -> None:
        self._text.append(text)

    def _end_text(self) -> None:
        if self._text:
            self.open[-1].texts.append("".join(self._text))
            self._text.clear()

    def _name(self, written: str) -> Name:
        if written not in self._names:
            uri, _, local = written.rpartition(_SEPARATOR)
            self._names[written] = Name(uri, local)
        return self._names[written]
