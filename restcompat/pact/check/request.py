"""Checks an interaction's request against its operation."""

from collections.abc import Iterator

from restcompat.core.errors import did_you_mean
from restcompat.core.rule import Rule
from restcompat.core.values import quoted
from restcompat.pact.check import rules, standard_headers
from restcompat.pact.check.bodies import is_given, shown
from restcompat.pact.check.call import Argument, Call
from restcompat.pact.check.negotiation import best_match, request_types, response_types
from restcompat.pact.check.result import Mismatch, misfit, mismatch, missing
from restcompat.pact.check.security import api_keys, check_security

_NOUNS = {"query": "query parameter", "path": "path parameter"}
_ACCEPT = ("request", "headers", "accept")
_CONTENT_TYPE = ("request", "headers", "content-type")
_BODY = ("request", "body")


def check_request(call: Call) -> Iterator[Mismatch]:
    if not call.expects_refusal:
        yield from check_security(call)
    yield from _check_accept(call)
    wrong_type = _check_content_type(call)
    if wrong_type:
        yield wrong_type
    if call.expects_refusal:
        return
    yield from _check_headers(call)
    yield from _check_query(call)
    if not wrong_type or wrong_type.rule is not rules.REQUEST_CONTENT_TYPE_INCOMPATIBLE:
        yield from _check_body(call)


def check_argument(call: Call, argument: Argument, rule: Rule) -> list[Mismatch]:
    parameter = argument.parameter
    problems = call.validator.problems(argument.shape, argument.value) if argument.given else []
    if not problems and (argument.given or not parameter.required):
        return []
    what = f"{_NOUNS.get(parameter.location, parameter.location)} {quoted(parameter.name)}"
    if not problems:
        return [missing(rule, argument.steps, what, parameter.part)]
    if parameter.location == "query" and (times := len(call.request.query.get(parameter.name, ()))) > 1:
        what += f", which is sent {times:,} times,"
    return [misfit(rule, argument.steps, what, problem) for problem in problems]


def _check_accept(call: Call) -> Iterator[Mismatch]:
    accept, operation = call.header("accept"), call.operation
    if not accept:
        return
    offered = tuple({name: None for response in operation.responses for name in response_types(operation, response)})
    if not offered:
        yield mismatch(rules.ACCEPT_UNKNOWN, _ACCEPT, accept, operation.part, written=accept)
    elif not best_match(accept, offered) and call.response and response_types(operation, call.response):
        demand = call.response.part
        yield mismatch(rules.ACCEPT_INCOMPATIBLE, _ACCEPT, accept, demand, written=accept, declared=", ".join(offered))


def _check_content_type(call: Call) -> Mismatch | None:
    written, operation = call.header("content-type"), call.operation
    declared = request_types(operation)
    if written and not declared:
        rule = rules.REQUEST_CONTENT_TYPE_UNKNOWN
    elif written and not best_match(written, declared):
        rule = rules.REQUEST_CONTENT_TYPE_INCOMPATIBLE
    elif not written and declared and is_given(call.request.body):
        rule = rules.REQUEST_CONTENT_TYPE_MISSING
    else:
        return None
    demand = (operation.body or operation).part
    return mismatch(rule, _CONTENT_TYPE, written or None, demand, written=written, declared=", ".join(declared))


def _check_headers(call: Call) -> Iterator[Mismatch]:
    declared = set()
    for argument in call.header_arguments():
        if argument.parameter.location == "header":
            declared.add(argument.parameter.name.lower())
        yield from check_argument(call, argument, rules.REQUEST_HEADER_INCOMPATIBLE)
    for name, header in call.request.headers.items():
        if name in declared or name in standard_headers.OF_REQUESTS:
            continue
        if name not in map(str.lower, api_keys(call, "header")):
            steps, demand = ("request", "headers", name), call.operation.part
            yield mismatch(rules.REQUEST_HEADER_UNKNOWN, steps, header.value, demand, name=quoted(header.name))


def _check_query(call: Call) -> Iterator[Mismatch]:
    known: set[str] = set()
    unused = []
    for argument in call.query_arguments():
        known.update(argument.given)
        if not argument.given:
            unused.append(argument.parameter.name)
        yield from check_argument(call, argument, rules.QUERY_INCOMPATIBLE)
    for name, texts in call.request.query.items():
        if name not in known and name not in api_keys(call, "query"):
            value, named = texts[0] if len(texts) == 1 else list(texts), quoted(name) + did_you_mean(name, unused)
            yield mismatch(rules.QUERY_UNKNOWN, ("request", "query", name), value, call.operation.part, name=named)


def _check_body(call: Call) -> Iterator[Mismatch]:
    declared, payload = call.operation.body, call.request_payload()
    demand = (declared or call.operation).part
    if payload is None:
        if declared and declared.required:
            yield missing(rules.REQUEST_BODY_INCOMPATIBLE, _BODY, "request body", demand)
    elif not payload.is_readable:
        body = shown(payload.body)
        yield mismatch(rules.REQUEST_BODY_UNVALIDATABLE, _BODY, body, demand, media_type=payload.media_type)
    elif payload.content is None or payload.content.schema is None:
        yield mismatch(rules.REQUEST_BODY_UNKNOWN, _BODY, shown(payload.body), demand)
    else:
        for problem in call.validator.problems(payload.shape, payload.value):
            yield misfit(rules.REQUEST_BODY_INCOMPATIBLE, _BODY, "request body", problem)
