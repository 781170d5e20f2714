"""Writes models in their JSON form, as Rest.li's snapshot generator does."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from restcompat.files.limits import MAX_NESTING, MAX_SNAPSHOT_NESTING
from restcompat.pegasus.java_json import hashed_keys, reordered, sorted_keys
from restcompat.pegasus.models import Models
from restcompat.pegasus.symbol_tables import describe_symbol
from restcompat.pegasus.types import (
    PRIMITIVES,
    Container,
    Enum,
    Field,
    Member,
    Model,
    Properties,
    Record,
    Type,
    Typeref,
    Union,
    kind_of,
)

# Leaves room for the defaults and properties of the innermost model.
_DEEPEST = MAX_SNAPSHOT_NESTING - 2 * MAX_NESTING


class Scope(NamedTuple):
    namespace: str = ""
    package: str = ""
    depth: int = 0

    def deeper(self, levels: int) -> "Scope":
        return Scope(self.namespace, self.package, self.depth + levels)


def models_list(models: Models, roots: Iterable[str]) -> list[Any]:
    """The `models` of a snapshot whose resource names `roots`."""
    writer = JsonWriter(models)
    return [writer.type(name, Scope()) for name in sorted(_listed(models, roots))]


def alone(models: Models, name: str) -> Any:
    """One model, with all others only named."""
    single = Models()
    single.by_name[name], single.declarations[name] = models.by_name[name], models.declarations[name]
    return JsonWriter(single).type(name, Scope())


def _listed(models: Models, roots: Iterable[str]) -> set[str]:
    """All that is reached, but for the middle links of chains of typerefs."""
    listed = set()
    pending = list(roots)
    while pending:
        name = pending.pop()
        if name not in listed:
            listed.add(name)
            chain = models.links(name)
            last = chain[-1] if chain else models.by_name[name]
            pending += models.declarations[last.header.name].uses
            pending += last.includes if isinstance(last, Record) else ()
    return listed


class JsonWriter:
    """Spells a model out where it is first met, and names it from then on. It only names those that it lacks."""

    def __init__(self, models: Models) -> None:
        self._models = models
        self._written: set[str] = set()

    def type(self, type_: Type, scope: Scope) -> Any:
        if isinstance(type_, Union):
            return [self._member(member, scope.deeper(2)) for member in type_.members]
        if isinstance(type_, Container):
            element = self.type(type_.element, scope.deeper(1))
            return {"type": type_.kind, type_.element_key: element, **_sorted(_values(type_.properties))}
        if type_ in PRIMITIVES:
            return type_
        if type_ in self._written or type_ not in self._models.by_name:
            namespace, _, short_name = type_.rpartition(".")
            return short_name if namespace == scope.namespace else type_
        self._written.add(type_)
        return self._model(self._models.by_name[type_], scope)

    def _member(self, member: Member, scope: Scope) -> Any:
        type_ = self.type(member.type, scope)
        if not member.alias:
            return type_
        return {"alias": member.alias, "type": type_, **_filled(doc=member.doc), **_sorted(_values(member.properties))}

    def _model(self, model: Model, outer: Scope) -> dict[str, Any]:
        header = model.header
        if outer.depth > _DEEPEST:
            raise self._models.node(header.name).error(
                f"{header.name} ends a chain of models that would nest the snapshot deeper than {_DEEPEST:,} levels"
            )
        namespace, _, short_name = header.name.rpartition(".")
        scope = Scope(namespace, str(header.package), outer.depth + 1)
        written: dict[str, Any] = {"type": kind_of(model), "name": short_name}
        if namespace != outer.namespace:
            written["namespace"] = namespace
        written |= _filled(package=scope.package != outer.package and scope.package, doc=header.doc)
        properties = _values(header.properties)
        if isinstance(model, Record):
            written |= self._record_body(model, scope.deeper(2))
        elif isinstance(model, Enum):
            for symbol in model.symbols:
                describe_symbol(properties, symbol.name, symbol.doc, _values(symbol.properties))
            written["symbols"] = [symbol.name for symbol in model.symbols]
            written |= _filled(symbolDocs=_sorted(properties.pop("symbolDocs", {})))
        elif isinstance(model, Typeref):
            written["ref"] = self.type(model.ref, scope)
        else:
            written["size"] = model.size
        return written | _sorted(properties) | _filled(aliases=list(header.aliases))

    def _record_body(self, record: Record, scope: Scope) -> dict[str, Any]:
        def includes() -> dict[str, Any]:
            return _filled(include=[self.type(name, scope) for name in record.includes])

        def fields() -> dict[str, Any]:
            return {"fields": [self._field(field, scope) for field in record.fields]}

        if self._models.declarations[record.header.name].includes_last:
            return fields() | includes()
        return includes() | fields()

    def _field(self, field: Field, scope: Scope) -> dict[str, Any]:
        written = {"name": field.name, "type": self.type(field.type, scope), **_filled(doc=field.doc)}
        if field.default:
            written["default"] = reordered(field.default.value, hashed_keys)
        written |= _filled(optional=field.optional, order=field.order != "ascending" and field.order)
        return written | _sorted(_values(field.properties)) | _filled(aliases=list(field.aliases))


def _values(properties: Properties) -> dict[str, Any]:
    return {key: held.value for key, held in properties.items()}


def _sorted(values: dict[str, Any]) -> dict[str, Any]:
    return reordered(values, sorted_keys) if values else values


def _filled(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}
