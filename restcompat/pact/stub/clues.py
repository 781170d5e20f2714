"""Facts that every request matching an interaction must show, and how to read the same facts off a request."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from restcompat.pact.matching.actual import ActualRequest, header_text
from restcompat.pact.matching.bodies import ExpectedBody
from restcompat.pact.matching.checks import null
from restcompat.pact.matching.expected import ExpectedRequest
from restcompat.pact.matching.headers import MEDIA_TYPE_HEADERS, header_items
from restcompat.pact.matching.payloads import read_form, read_json, read_text
from restcompat.pact.matching.rule_tree import AS_IN_THE_EXAMPLE, EQUALITY, NO_RULES, Cursor
from restcompat.pact.matching.time_limit import check_time
from restcompat.pact.matching.url_paths import spellings
from restcompat.pact.matching.xml_comparison import attribute_cursor, by_name, element_cursor, may_repeat, text_cursor
from restcompat.pact.matching.xml_tree import Element, read_xml
from restcompat.pact.stub.path_literals import literals_of, words_in

Probe = Callable[[ActualRequest], Iterable[Hashable]]
Clue = tuple[Probe, Hashable]
"""The probe yields this value, among others, for every matching request."""

_LONGEST_PREFIX = 200


def path_clues(expected: ExpectedRequest) -> Iterator[Clue]:
    if expected.path_rule == EQUALITY:
        yield _path, expected.path
    elif expected.path_regex:
        literals = literals_of(expected.path_regex)
        yield from ((_path_words, word) for word in literals.words)
        yield _path_prefixes, literals.prefix[:_LONGEST_PREFIX]


def request_clues(expected: ExpectedRequest) -> Iterator[Clue]:
    """Those that are cheapest to read off a request come first."""
    yield from path_clues(expected)
    yield _method, expected.method
    for name, values in expected.query.items():
        if expected.query_rules.child(name).is_exact:
            yield _query_parameters, (name, values)
    yield _query_names, frozenset(expected.query)
    for key, _, example, rules in expected.headers:
        if rules.is_exact and key not in (*MEDIA_TYPE_HEADERS, "authorization"):
            yield _headers, (key, header_items(example))
    if expected.body:
        yield from _body_clues(expected.body)


def _body_clues(body: ExpectedBody) -> Iterable[Clue]:
    if body.kind == "json":
        return ((_json_leaves, leaf) for leaf in _exact_leaves(body.example, body.rules))
    if body.kind == "xml":
        root, prefixes = body.example
        at = element_cursor(body.rules, root.name, 0, prefixes)
        return ((_xml_texts, text) for text in _exact_texts(root, at, prefixes))
    if body.kind == "form":
        return ((_form_fields, field) for field in body.example.items() if body.rules.child(field[0]).is_exact)
    return [(_text, body.example)] if body.kind == "text" and body.rules.is_exact else []


def _exact_leaves(example: Any, rules: Cursor) -> Iterator[Hashable]:
    """Each plain value that no rule frees, with the nearest key above it."""
    # A stack, not recursion: a request may nest far deeper than any example.
    unfinished: list[Iterator[tuple[str, Any, Cursor]]] = [iter([("", example, rules)])]
    while unfinished:
        for key, value, at in unfinished[-1]:
            if isinstance(value, dict | list):
                unfinished.append(_required_members(key, value, at))
                break
            if at.rule == EQUALITY:
                yield key, value
        else:
            unfinished.pop()


def _required_members(key: str, container: Any, at: Cursor) -> Iterator[tuple[str, Any, Cursor]]:
    check_time()
    if at.shape is not AS_IN_THE_EXAMPLE or null in at.rule.checks:
        return
    if isinstance(container, dict):
        yield from ((name, member, at.child(name)) for name, member in container.items())
    elif not at.rule.frees_length:
        yield from ((key, item, at.child(index)) for index, item in enumerate(container))


def _exact_texts(element: Element, at: Cursor, prefixes: dict[str, str]) -> Iterator[Hashable]:
    check_time()
    for name, value in element.attributes.items():
        if attribute_cursor(at, name, prefixes).rule == EQUALITY:
            yield name, value
    if element.text and text_cursor(at).rule == EQUALITY:
        yield element.name, element.text
    for name, children in by_name(element.children).items():
        if not may_repeat(at, element_cursor(at, name, 0, prefixes)):
            for index, child in enumerate(children):
                yield from _exact_texts(child, element_cursor(at, name, index, prefixes), prefixes)


def _path(request: ActualRequest) -> Iterable[Hashable]:
    return spellings(request.path)


def _path_words(request: ActualRequest) -> Iterable[Hashable]:
    return words_in(" ".join(spellings(request.path)))


def _path_prefixes(request: ActualRequest) -> Iterable[Hashable]:
    return [path[:length] for path in spellings(request.path) for length in range(min(len(path), _LONGEST_PREFIX) + 1)]


def _method(request: ActualRequest) -> Iterable[Hashable]:
    return (request.method,)


def _query_parameters(request: ActualRequest) -> Iterable[Hashable]:
    return request.query.items()


def _query_names(request: ActualRequest) -> Iterable[Hashable]:
    return (frozenset(request.query),)


def _headers(request: ActualRequest) -> Iterable[Hashable]:
    return [(header_text(name), header_items(header_text(value))) for name, value in request.headers.items()]


def _json_leaves(request: ActualRequest) -> Iterable[Hashable]:
    return _exact_leaves(request.body_as(read_json), NO_RULES)


def _xml_texts(request: ActualRequest) -> Iterable[Hashable]:
    return _exact_texts(request.body_as(read_xml).root, NO_RULES, {})


def _form_fields(request: ActualRequest) -> Iterable[Hashable]:
    return request.body_as(read_form).items()


def _text(request: ActualRequest) -> Iterable[Hashable]:
    return (request.body_as(read_text),)
