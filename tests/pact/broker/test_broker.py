"""The requests that the official client's contract does not cover."""

import json
from base64 import b64decode
from urllib.parse import unquote

import pytest

from restcompat.core.errors import RestcompatError
from restcompat.pact.connect import connect
from restcompat.pact.exchange.matrix import Question, VersionChoice
from restcompat.pact.exchange.protocol import Build, Environment, SelectedPact, SelfVerification, Verification
from restcompat.pact.exchange.selectors import pact_query
from tests.pact.broker.fake_broker import broker_with
from tests.pact.exchange.helpers import pact_json, pact_of, serving, spec_of

NOTICES = [
    {"when": "before_verification", "text": "before"},
    {"when": "after_verification:success_false_published_true", "text": "after a failure"},
    {"when": "after_verification:success_true_published_true", "text": "after a pass"},
]


def test_pacts_are_fetched_by_selector_and_results_go_to_their_links():
    with broker_with(pact_json(), properties={"pending": True, "notices": NOTICES}) as server:
        broker = connect(broker_base_url=server.url)
        query = pact_query(
            "a/b c", [{"mainBranch": True}], provider_branch="x", enable_pending=True, wip_since="2025-01-31"
        )
        [selected] = broker.select_pacts(query)
        broker.publish_results([Verification(selected, False, "us", ("why",))], Build("..", "feat/x", ("beta",)))
    assert (selected.pact.consumer, selected.pending) == ("web", True)
    assert selected.notes(success=False, published=True) == ["before", "after a failure"]
    assert [(request.method, request.target) for request in server.received] == [
        ("GET", "/"),
        ("POST", "/for-verification/a%2Fb%20c"),
        ("GET", "/pacts/0"),
        ("PUT", "/branches/shop/feat%2Fx/%2E%2E"),
        ("PUT", "/tags/shop/%2E%2E/beta"),
        ("POST", "/results/0?metadata=x"),
    ]
    assert server.received[1].json == {
        "consumerVersionSelectors": [{"mainBranch": True}],
        "providerVersionBranch": "x",
        "includePendingStatus": True,
        "includeWipPactsSince": "2025-01-31T00:00:00+00:00",
    }
    result = server.received[-1].json
    assert (result["success"], result["providerApplicationVersion"]) == (False, "..")


def test_pending_is_opt_in():
    with broker_with(pact_json(), properties={"pending": True, "wip": True}) as server:
        [selected] = connect(broker_base_url=server.url).select_pacts(pact_query("shop"))
    assert not selected.pending


def test_no_pact_is_an_error():
    with broker_with() as server, pytest.raises(RestcompatError, match='has no pact with the provider "shop"'):
        connect(broker_base_url=server.url).select_pacts(pact_query("shop"))


def test_results_for_files_are_refused_before_anything_is_sent():
    with broker_with() as server, pytest.raises(RestcompatError, match="only for pacts that came from it"):
        connect(broker_base_url=server.url).publish_results(
            [Verification(SelectedPact(pact_of()), True, "")], Build("1", "a")
        )
    assert server.received == []


def test_an_environment_is_created():
    with broker_with() as server:
        connect(broker_base_url=server.url).create_environment(Environment("uat", "UAT"))
    assert server.received[-1].json == {"name": "uat", "displayName": "UAT", "production": False}


def test_a_document_goes_only_to_a_broker_that_keeps_them():
    arguments = "shop", spec_of("id"), SelfVerification(True, b"fine", "text/plain"), Build("7")
    with broker_with() as server, pytest.raises(RestcompatError, match="restcompat pact check --spec"):
        connect(broker_base_url=server.url).publish_spec(*arguments)
    with broker_with(relations={"pf:publish-provider-contract": "/contracts/{provider}"}) as server:
        connect(broker_base_url=server.url).publish_spec(*arguments)
    contract = server.received[-1].json["contract"]
    assert server.received[-1].target == "/contracts/shop"
    assert json.loads(b64decode(contract["content"])) == spec_of("id")
    assert contract["selfVerificationResults"] == {"success": True, "content": "ZmluZQ==", "contentType": "text/plain"}


def test_the_matrix_query_keeps_the_base_path():
    row = {"consumer": {"name": "web", "version": {"number": "1"}}, "provider": {"name": "shop", "version": None}}
    answer = {"summary": {"deployable": None, "unknown": 1}, "matrix": [{**row, "verificationResult": None}]}
    question = Question((VersionChoice("web", main_branch=True),), "test", ignored=(VersionChoice("app", "2"),))
    with serving(lambda request: (200, answer)) as server:
        matrix = connect(broker_base_url=f"{server.url}/broker").matrix(question)
    assert unquote(server.received[0].target) == (
        "/broker/matrix?q[][pacticipant]=web&q[][latest]=true&q[][mainBranch]=true&latestby=cvp&environment=test"
        "&ignore[][pacticipant]=app&ignore[][version]=2"
    )
    assert (matrix.deployable, matrix.unknown, matrix.rows[0][:5]) == (None, 1, ("web", "1", "shop", None, None))


@pytest.mark.parametrize("answer", [b"<html>Log in</html>", b"", [], {"summary": {"deployable": "true"}}])
def test_an_answer_that_is_no_matrix_is_an_error(answer):
    with serving(lambda request: (200, answer)) as server, pytest.raises(RestcompatError):
        connect(broker_base_url=server.url).matrix(Question((VersionChoice("web", "1"),), "test"))
