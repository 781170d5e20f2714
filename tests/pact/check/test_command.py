"""`restcompat pact check`, as a user runs it."""

import json
from xml.etree import ElementTree

import pytest

from tests.pact.broker.fake_broker import broker_with
from tests.pact.check.helpers import INTEGER, content, document, interaction, pact, record
from tests.support import restcompat, write_tree

SPEC = document({"responses": {"200": content({"type": "array", "items": record(id=INTEGER)})}})
GOOD = interaction(response={"body": [{"id": 1}]}, description="lists things")
BAD = {**interaction(response={"body": [{"id": "1"}]}, description="lists ids as text"), "providerState": "a thing"}
ODD = interaction({"query": "page=1"}, description="turns a page")
MESSAGE = {"type": "Asynchronous/Messages", "description": "a thing was made"}


@pytest.fixture
def check(tmp_path):
    def run(interactions, *flags):
        write_tree(tmp_path, {"openapi.json": SPEC, "pacts/web.json": pact(*interactions)})
        return restcompat("pact", "check", "pacts", "--spec", "openapi.json", *flags, cwd=tmp_path)

    return run


def results_in(run):
    return json.loads(run.stdout)["crossContractVerificationResults"]["results"]


@pytest.mark.parametrize(
    ("interactions", "flags", "status"),
    [([GOOD], [], 0), ([BAD], [], 1), ([ODD], [], 0), ([ODD], ["--fail-on", "risky"], 1)],
)
def test_exit_status_and_verdict(check, interactions, flags, status):
    run = check(interactions, "--format", "json", *flags)
    assert run.returncode == status
    assert json.loads(run.stdout)["summary"] == {"success": status == 0}
    assert ("failureReason" in results_in(run)) == (status == 1)


def test_the_result_document(check):
    results = results_in(check([MESSAGE, BAD, ODD], "--format", "json"))
    assert [warning["code"] for warning in results["warnings"]] == ["request.query.unknown"]
    assert results["errors"] == [
        {
            "code": "response.body.incompatible",
            "message": 'the response body does not fit its schema: "1" must be of type integer',
            "type": "error",
            "source": "spec-mock-validation",
            "mockDetails": {
                "interactionDescription": "lists ids as text",
                "interactionState": "a thing",
                "location": "[root].interactions[1].response.body[0].id",
                "mockFile": "pacts/web.json",
                "value": "1",
            },
            "specDetails": {
                "location": "[root].paths./things.post.responses.200.content.application/json.schema"
                ".items.properties.id.type",
                "pathMethod": "post",
                "pathName": "/things",
                "specFile": "openapi.json",
                "value": "integer",
            },
        }
    ]


def test_text_gives_the_value_and_its_line(check, tmp_path):
    text = check([BAD]).stdout
    line = (tmp_path / "pacts/web.json").read_text().split('"id"')[0].count("\n") + 1
    assert '[root].interactions[0].response.body[0].id = "1"' in text
    assert f"pacts/web.json:{line} " in text


def test_messages_are_counted_aloud(check):
    assert "1 of 2 interactions not checked" in check([GOOD, MESSAGE]).stdout
    run = check([GOOD, MESSAGE], "--format", "json")
    assert "1 of 2 interactions not checked" in run.stderr
    assert results_in(run)["uncheckedInteractions"] == {"message": 1}


def test_junit_has_a_case_for_each_interaction(check):
    cases = ElementTree.fromstring(check([GOOD, GOOD, BAD], "--format", "junit").stdout).iter("testcase")
    assert [(case.get("name"), case.find("failure") is not None) for case in cases] == [
        ("lists things (interactions[0])", False),
        ("lists things (interactions[1])", False),
        ("lists ids as text", True),
    ]


@pytest.mark.parametrize("form", ["markdown", "github", "sarif", "html"])
def test_other_formats(check, form):
    run = check([BAD], "--format", form)
    assert run.returncode == 1
    assert "response.body.incompatible" in run.stdout


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["openapi.json"], "openapi.json: is an OpenAPI document, not a pact"),
        (["--spec", "pacts/web.json"], "is not an OpenAPI document"),
        (["--provider", "thing"], 'did you mean "things"?'),
        (["--publish"], "publishing needs --provider-app-version"),
        (["--enable-pending"], "leave out the pact files"),
    ],
)
def test_bad_input(check, flags, cause):
    run = check([GOOD], "--format", "json", *flags)
    assert run.returncode == 2
    assert cause in run.stderr
    assert cause in results_in(run)["failureReason"]


@pytest.mark.parametrize(
    ("interactions", "status", "deployable"),
    [([GOOD], 0, True), ([BAD], 1, False), ([GOOD, MESSAGE], 0, None), ([BAD, MESSAGE], 1, False)],
)
def test_a_verdict_on_stored_pacts_reaches_can_i_deploy(tmp_path, interactions, status, deployable):
    def run(command):
        return restcompat("pact", *command.split(), cwd=tmp_path)

    write_tree(tmp_path, {"openapi.json": SPEC, "web.json": pact(*interactions)})
    assert run("publish web.json --consumer-app-version 1").returncode == 0
    assert run("record-deployment --pacticipant web --version 1 --environment test").returncode == 0
    assert run("check --spec openapi.json --provider things --publish --provider-app-version 7").returncode == status
    answer = run("can-i-deploy --pacticipant things --version 7 --to-environment test --output json")
    assert (answer.returncode == 0) == bool(deployable)
    assert deployable is None or json.loads(answer.stdout)["summary"]["deployable"] is deployable


def test_a_pending_pact_is_reported_but_does_not_fail(tmp_path):
    write_tree(tmp_path, {"openapi.json": SPEC, "web.json": pact(BAD)})
    restcompat("pact", "publish", "web.json", "--consumer-app-version", "1", cwd=tmp_path)
    flags = ["--spec", "openapi.json", "--provider", "things", "--enable-pending", "--provider-branch", "main"]
    run = restcompat("pact", "check", *flags, cwd=tmp_path)
    assert (run.returncode, "response.body.incompatible" in run.stdout) == (0, True)


@pytest.mark.parametrize(("interaction_", "success"), [(GOOD, True), (BAD, False)])
def test_a_verdict_on_a_brokers_pact_is_sent_back_to_it(tmp_path, interaction_, success):
    write_tree(tmp_path, {"openapi.json": SPEC})
    flags = ["--spec", "openapi.json", "--provider", "things", "--publish", "--provider-app-version", "7"]
    with broker_with(pact(interaction_)) as broker:
        run = restcompat("pact", "check", *flags, "--broker-base-url", broker.url, cwd=tmp_path)
    assert run.returncode == (0 if success else 1)
    result = broker.received[-1].json
    assert (result["success"], result["providerApplicationVersion"]) == (success, "7")
