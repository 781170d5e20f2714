"""Translates PDL to the JSON form of types. Whatever both forms can get wrong is left to that form's reader."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from restcompat.core.errors import did_you_mean
from restcompat.files.document import Node
from restcompat.files.tree import File
from restcompat.pegasus.json_reader import OWN_KEYS
from restcompat.pegasus.pdl_docs import doc_text
from restcompat.pegasus.pdl_tokens import Token, Tokens
from restcompat.pegasus.symbol_tables import describe_symbol
from restcompat.pegasus.translation import Translation
from restcompat.pegasus.types import PRIMITIVES, qualified

_DECLARATIONS = ("record", "enum", "typeref", "fixed")
_HEADINGS = ("namespace", "package", "import")
_SPELLED_AS_PROPERTIES = ("aliases", "order")
_KEYWORDS = frozenset(
    [*_DECLARATIONS, *_HEADINGS, "array", "map", "union", "includes", "optional", "true", "false", "null"]
)


class Preamble(NamedTuple):
    """The doc comment and properties in front of a declaration."""

    start: Token
    doc: str | None
    properties: dict[str, Any]


class Scope(NamedTuple):
    namespace: str
    package: str
    depth: int


class PdlParser:
    """With `line`, the text is a type inside another file. With `crlf`, docs get those line ends, as in Rest.li."""

    def __init__(
        self,
        text: str,
        file: File,
        *,
        line: int | None = None,
        imports: Mapping[str, str] | None = None,
        crlf: bool = False,
    ) -> None:
        self._tokens = Tokens(text, file, line)
        self._translation = Translation(file)
        self._crlf = crlf
        self._imports = dict(imports or {})
        self._declared: set[str] = set()
        self._undeclared: dict[str, Token] = {}

    def document(self) -> tuple[Node, list[Node]]:
        """A file's one declaration, and the names that it imports."""
        tokens = self._tokens
        if tokens.peek().kind == "doc" and tokens.peek(1).text in _HEADINGS:
            tokens.take("doc", "a licence header")
        scope = self._headings(Scope("", "", 0))
        imports = []
        while tokens.accept("import"):
            imports.append(self._import(scope))
        preamble = self._preamble()
        is_unnamed = tokens.peek().text in ("array", "map", "union", "{")
        declaration = self._type(scope, preamble) if is_unnamed else self._declaration(preamble, scope)
        tokens.take("end", "the end of the file, which holds one declaration after its imports")
        return self._translation.root(declaration, 1), imports

    def lone_type(self, namespace: str) -> dict[str, Any]:
        """What follows the colon of a field: its `type`, and its `optional` and `default` if it has them."""
        typed = self._typed(Scope(namespace, "", 0))
        self._tokens.take("end", "the end of the type")
        return typed

    def _headings(self, scope: Scope) -> Scope:
        if self._tokens.accept("namespace"):
            scope = scope._replace(namespace=self._name("a namespace"))
        if self._tokens.accept("package"):
            scope = scope._replace(package=self._name("a package"))
        return scope

    def _import(self, scope: Scope) -> Node:
        token = self._tokens.peek()
        name = self._name("a type to import")
        namespace, _, short_name = name.rpartition(".")
        if namespace == scope.namespace:
            raise self._tokens.error(f"{name} is in this file's own namespace; remove the import", token)
        if self._imports.setdefault(short_name, name) != name:
            raise self._tokens.error(f"the import of {name} clashes with that of {self._imports[short_name]}", token)
        return self._translation.root(name, token.line)

    def _name(self, expected: str) -> str:
        token = self._tokens.take("name", expected)
        if token.text in _KEYWORDS:
            raise self._tokens.error(
                f'expected {expected}, but "{token.text}" is a keyword; as a name, write it `{token.text}`', token
            )
        return token.text.replace("`", "")

    def _preamble(self) -> Preamble:
        tokens = self._tokens
        start, doc = tokens.peek(), None
        if start.kind == "doc":
            comment = tokens.take("doc", "a doc comment").text
            doc = doc_text(comment.replace("\n", "\r\n") if self._crlf else comment)
        properties: dict[str, Any] = {}
        while tokens.accept("@"):
            self._property(properties)
        if tokens.peek().kind == "doc":
            raise tokens.error("a declaration takes one doc comment, in front of its properties", tokens.peek())
        return Preamble(start, doc, properties)

    def _property(self, properties: dict[str, Any]) -> None:
        token = self._tokens.take("name", "the name of a property")
        *parents, key = (step.strip("`") for step in re.findall(r"`[^`]+`|[^.]+", token.text))
        self._tokens.check_depth(len(parents))
        holder: Any = properties
        for parent in parents:
            holder = holder.setdefault(parent, {}) if isinstance(holder, dict) else None
        if not isinstance(holder, dict) or key in holder:
            raise self._tokens.error(f"the property @{token.text} clashes with one that is set above it", token)
        holder[key] = self._tokens.value(len(parents)) if self._tokens.accept("=") else True

    def _described(self, kind: str, built: dict[str, Any], preamble: Preamble, token: Token) -> dict[str, Any]:
        for key in preamble.properties:
            if key in OWN_KEYS[kind] and key not in _SPELLED_AS_PROPERTIES:
                raise self._tokens.error(f'a property cannot be called "{key}" here: snapshots use that key', token)
        if preamble.doc:
            built["doc"] = preamble.doc
        built |= preamble.properties
        return self._translation.mark(built, token.line)

    def _type(self, scope: Scope, preamble: Preamble | None = None) -> Any:
        tokens = self._tokens
        scope = scope._replace(depth=scope.depth + 1)
        tokens.check_depth(scope.depth)
        preamble = preamble or self._preamble()
        token = tokens.peek()
        if token.text in _DECLARATIONS:
            return self._declaration(preamble, scope)
        if token.text in ("array", "map"):
            return self._container(preamble._replace(doc=None), scope)
        if tokens.accept("union"):
            return self._union(scope)
        if preamble.start is not token:
            raise tokens.unexpected("a declaration after the doc comment or property")
        if tokens.accept("{"):
            scope = self._headings(scope)
            declaration = self._declaration(self._preamble(), scope)
            tokens.expect("}", "after the one declaration that a scope holds")
            return declaration
        return "null" if tokens.accept("null") else self._reference(scope)

    def _reference(self, scope: Scope) -> str:
        token = self._tokens.peek()
        if token.text == "optional":
            raise self._tokens.error('"optional" stands only in front of the whole type of a field or parameter', token)
        name = self._name("a type")
        if self._tokens.peek().text == "[":
            raise self._tokens.error(
                f'"{name}" takes no brackets; write array[T], map[string, T] or union[T, U]', token
            )
        if name in PRIMITIVES:
            return name
        name = self._imports.get(name, name)
        if (full_name := qualified(name, scope.namespace)) not in self._declared:
            self._undeclared.setdefault(full_name, token)
        return name

    def _container(self, preamble: Preamble, scope: Scope) -> dict[str, Any]:
        token = self._tokens.take("name", "array or map")
        kind = token.text
        self._tokens.expect("[", f'after "{kind}"')
        if kind == "map":
            self._tokens.expect("string", "as the key, as in map[string, int]")
        built = {"type": kind, "items" if kind == "array" else "values": self._type(scope)}
        self._tokens.expect("]", f"to close the {kind}")
        return self._described(kind, built, preamble, token)

    def _union(self, scope: Scope) -> list[Any]:
        tokens = self._tokens
        tokens.expect("[", 'after "union"')
        members: list[Any] = []
        while not tokens.accept("]"):
            preamble = self._preamble()
            token = tokens.peek()
            self._translation.mark(members, token.line, len(members))
            if tokens.peek(1).text == ":":
                alias = self._name("an alias")
                tokens.expect(":", "after the alias")
                members.append(self._described("member", {"alias": alias, "type": self._type(scope)}, preamble, token))
            else:
                members.append(self._type(scope, preamble))
        return members

    def _declaration(self, preamble: Preamble, scope: Scope) -> dict[str, Any]:
        tokens = self._tokens
        if tokens.peek().text not in _DECLARATIONS:
            raise tokens.unexpected("record, enum, typeref or fixed")
        keyword = tokens.take("name", "a declaration")
        kind, name = keyword.text, self._name(f"the name of the {keyword.text}")
        self._declare(name, scope, keyword)
        built: dict[str, Any] = {"type": kind, "name": name, "namespace": scope.namespace, "package": scope.package}
        if kind == "record":
            built |= self._record_body(scope)
        elif kind == "enum":
            built |= self._enum_body()
        elif kind == "typeref":
            tokens.expect("=", "after the name of the typeref")
            built["ref"] = self._type(scope)
        elif tokens.peek().kind == "number":
            built["size"] = tokens.value()
        else:
            raise tokens.unexpected("the size of the fixed")
        return self._described(kind, built, preamble, keyword)

    def _declare(self, name: str, scope: Scope, token: Token) -> None:
        full_name = qualified(name, scope.namespace)
        if self._imports.get(name, full_name) != full_name:
            raise self._tokens.error(f"{name} clashes with the import of {self._imports[name]}", token)
        if full_name in self._undeclared:
            raise self._tokens.error(
                f"{name} is used before its declaration on line {token.line}; declare it where it is first used",
                self._undeclared[full_name],
            )
        self._declared.add(full_name)

    def _record_body(self, scope: Scope) -> dict[str, Any]:
        tokens = self._tokens
        body = {"include": self._includes(scope)} if tokens.accept("includes") else {}
        tokens.expect("{", "to open the record")
        body["fields"] = []
        while not tokens.accept("}"):
            body["fields"].append(self._field(scope))
        if tokens.peek().text == "includes":
            if "include" in body:
                raise tokens.error("a record lists its includes once: before its fields or after them", tokens.peek())
            tokens.accept("includes")
            body["include"] = self._includes(scope)
        return body

    def _includes(self, scope: Scope) -> list[Any]:
        included = [self._type(scope)]
        while self._at_another_include():
            included.append(self._type(scope))
        return included

    def _at_another_include(self) -> bool:
        """The list has no closing mark: it ends at the record's own brace, or at the next field of an outer one."""
        tokens = self._tokens
        start = tokens.position
        self._preamble()
        first, second = tokens.peek(), tokens.peek(1)
        tokens.position = start
        if first.text == "{":
            return second.text in ("namespace", "package")
        return first.kind == "name" and second.text != ":"

    def _field(self, scope: Scope) -> dict[str, Any]:
        preamble = self._preamble()
        token = self._tokens.peek()
        name = self._name('a field or "}"' if preamble.start is token else "the field that this describes")
        self._tokens.expect(":", f'after the field name "{name}"')
        return self._described("field", {"name": name, **self._typed(scope)}, preamble, token)

    def _typed(self, scope: Scope) -> dict[str, Any]:
        typed: dict[str, Any] = {"optional": True} if self._tokens.accept("optional") else {}
        self._refuse_misspelt_optional()
        typed["type"] = self._type(scope)
        if self._tokens.accept("="):
            typed["default"] = self._tokens.value()
        return typed

    def _refuse_misspelt_optional(self) -> None:
        first, second, third = map(self._tokens.peek, range(3))
        # Two names in a row are a fault, unless the second starts the next field.
        is_stray = first.kind == second.kind == "name" and first.text not in _KEYWORDS and third.text != ":"
        if is_stray and (hint := did_you_mean(first.text, ["optional"])):
            raise self._tokens.error(f'unknown keyword "{first.text}"{hint}', first)

    def _enum_body(self) -> dict[str, Any]:
        tokens = self._tokens
        tokens.expect("{", "to open the enum")
        symbols: list[str] = []
        tables: dict[str, dict[str, Any]] = {}
        while not tokens.accept("}"):
            _, doc, properties = self._preamble()
            self._translation.mark(symbols, tokens.peek().line, len(symbols))
            symbols.append(self._name('a symbol or "}"'))
            describe_symbol(tables, symbols[-1], doc, properties)
        return {"symbols": symbols, **tables}
