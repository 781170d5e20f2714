"""The Pact specification's response and message cases, to show that nothing changes on the way to the verifier."""

import json

import pytest

from restcompat import verify_provider
from tests.pact.exchange.helpers import pact_json, parsed
from tests.pact.verify.helpers import pact_file
from tests.support import needs_shared_data, shared_lines

pytestmark = needs_shared_data


def cases_of(version, kind):
    return [case for case in shared_lines(f"pact-matching/v{version}.jsonl") if case["kind"] == kind]


def wrong_verdicts(cases, report):
    failed = {finding.case for finding in report.findings}
    assert len(report.targets[0].cases) == len(cases) > 0
    return [case["id"] for case in cases if (case["id"] in failed) == case["match"]]


@pytest.mark.parametrize("version", ["1", "1.1", "2", "3", "4"])
def test_responses(tmp_path, provider, version):
    cases = cases_of(version, "response")

    def interactions(side):
        return [
            {"description": case["id"], "request": {"path": f"/{number}"}, "response": case[side]}
            for number, case in enumerate(cases)
        ]

    metadata = {"pactSpecification": {"version": version}}
    actual = parsed(pact_json(interactions=interactions("actual"), metadata=metadata)).interactions

    def respond(request):
        response = actual[int(request.target[1:])].response
        headers = {header.name: header.value for header in response.headers.values()}
        if response.body and response.body.content_type and "content-type" not in response.headers:
            headers["Content-Type"] = response.body.content_type
        return response.status, response.body.to_bytes() if response.body else b"", headers

    provider.respond, provider.default_headers = respond, {}
    pact = pact_file(tmp_path, *interactions("expected"), version=version)
    assert wrong_verdicts(cases, verify_provider(pact, provider_base_url=provider.url)) == []


def test_messages(tmp_path):
    cases = cases_of("3", "message")
    pact = pact_file(tmp_path, messages=[{**case["expected"], "description": case["id"]} for case in cases])
    contents = {
        case["id"]: json.dumps(case["actual"]["contents"]).encode() if "contents" in case["actual"] else b""
        for case in cases
    }
    report = verify_provider(pact, messages={name: lambda name=name: contents[name] for name in contents})
    assert wrong_verdicts(cases, report) == []
