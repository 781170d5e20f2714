"""Pegasus types as values. They refer to each other by full name, and `==` says whether a model was edited."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

from restcompat.core.values import same_value

PRIMITIVES = frozenset(["int", "long", "float", "double", "boolean", "string", "bytes", "null"])


class Json:
    """A free-form value that compares as JSON does."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Json) and same_value(self.value, other.value)


class LenientText(str):
    """Text that is written as it is, but equals other spellings too."""

    spellings: frozenset[str]

    def __new__(cls, text: str, *alternatives: str) -> "LenientText":
        lenient = super().__new__(cls, text)
        lenient.spellings = frozenset(map(str, [text, *alternatives]))
        return lenient

    def __eq__(self, other: object) -> bool:
        return not self.spellings.isdisjoint(other.spellings if isinstance(other, LenientText) else [other])

    def __ne__(self, other: object) -> bool:
        return not self == other


Properties: TypeAlias = Mapping[str, Json]
NO_PROPERTIES: Properties = {}


class Container(NamedTuple):
    kind: Literal["array", "map"]
    element: "Type"
    properties: Properties

    @property
    def element_key(self) -> str:
        return "items" if self.kind == "array" else "values"


class Member(NamedTuple):
    type: "Type"
    alias: str | None = None
    doc: str = ""
    properties: Properties = NO_PROPERTIES


class Union(NamedTuple):
    members: tuple[Member, ...]

    @property
    def is_aliased(self) -> bool:
        return any(member.alias for member in self.members)


Type: TypeAlias = str | Container | Union
"""Text is a primitive, or the full name of a model."""


class Field(NamedTuple):
    name: str
    type: Type
    doc: str
    default: Json | None
    optional: bool
    order: str
    aliases: tuple[str, ...]
    properties: Properties


class Symbol(NamedTuple):
    name: str
    doc: str | None
    properties: Properties


class Header(NamedTuple):
    """What every model has."""

    name: str
    package: str
    doc: str
    aliases: tuple[str, ...]
    properties: Properties


class Record(NamedTuple):
    header: Header
    includes: tuple[str, ...]
    fields: tuple[Field, ...]


class Enum(NamedTuple):
    header: Header
    symbols: tuple[Symbol, ...]


class Typeref(NamedTuple):
    header: Header
    ref: Type


class Fixed(NamedTuple):
    header: Header
    size: int


Model: TypeAlias = Record | Enum | Typeref | Fixed


def kind_of(model: Model) -> str:
    return type(model).__name__.lower()


def qualified(name: str, namespace: str) -> str:
    return f"{namespace}.{name}" if namespace and "." not in name else name


def spelled(type_: Type) -> str:
    """The type as PDL writes it."""
    if isinstance(type_, str):
        return type_
    if isinstance(type_, Container):
        return f"array[{spelled(type_.element)}]" if type_.kind == "array" else f"map[string, {spelled(type_.element)}]"
    members = (f"{member.alias}: " * bool(member.alias) + spelled(member.type) for member in type_.members)
    return f"union[{', '.join(members)}]"


def names_in(type_: Type) -> list[str]:
    """The models that a type names, without following them."""
    if isinstance(type_, str):
        return [] if type_ in PRIMITIVES else [type_]
    if isinstance(type_, Container):
        return names_in(type_.element)
    return [name for member in type_.members for name in names_in(member.type)]
