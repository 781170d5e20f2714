import pytest

from restcompat.core.errors import RestcompatError
from restcompat.pact.exchange.selectors import pact_query


def test_selectors_come_as_text_lists_mappings_and_tags():
    given = ['{"mainBranch": true}', '[{"deployed": true, "environment": "test"}]', {"tag": " a ", "latest": False}]
    query = pact_query("shop", given, consumer_tags=["b,c"])
    assert [selector.as_json() for selector in query.selectors] == [
        {"mainBranch": True},
        {"deployed": True, "environment": "test"},
        {"tag": "a"},
        {"latest": True, "tag": "b"},
        {"latest": True, "tag": "c"},
    ]


@pytest.mark.parametrize(
    ("selector", "cause"),
    [
        ("{mainBranch: true}", "is not valid JSON"),
        ('"main"', "must be a JSON object"),
        ('{"mainbranch": true}', 'did you mean "mainBranch"?'),
        ('{"mainBranch": "true"}', "must be true or false"),
        ('{"branch": 1}', "must be text"),
        ('{"branch": ""}', "is empty"),
        ("{}", "needs one of"),
        ('{"consumer": "web"}', "needs one of"),
        ('{"branch": "a", "tag": "b"}', '"tag" cannot go with "branch"'),
        ('{"deployed": true, "latest": true}', '"latest" cannot go with "deployed"'),
        ('{"branch": "a", "latest": false}', "can be false only"),
        ('{"matchingBranch": true}', "needs --provider-branch"),
    ],
)
def test_a_wrong_selector_is_refused(selector, cause):
    with pytest.raises(RestcompatError) as refusal:
        pact_query("shop", [selector])
    assert cause in str(refusal.value)


@pytest.mark.parametrize("written", ["2025-01-31", "2025-01-31T02:00:00+02:00", " 2025-01-31T00:00:00Z\r"])
def test_the_wip_date_is_read_as_utc(written):
    assert pact_query("shop", wip_since=written).wip_since.isoformat() == "2025-01-31T00:00:00+00:00"


def test_a_wrong_wip_date_is_refused():
    with pytest.raises(RestcompatError, match="needs a date"):
        pact_query("shop", wip_since="31/01/2025")
