import pytest

from restcompat.core.errors import RestcompatError
from restcompat.pact.exchange.selectors import pact_query


@pytest.fixture
def history(team):
    """Each version's pact reads a field named after it."""
    team.consumer("web", "w1", "w1", branch="main", tags=("beta",), at="production")
    team.consumer("web", "w2", "w2", branch="main", tags=("beta",), at="test")
    team.consumer("web", "w3", "w3", branch="main")
    team.consumer("web", "w4", "w4", branch="next")
    team.consumer("app", "a1", "a1", branch="trunk")
    team.consumer("app", "a2", "a2")
    team.consumer("app", "a3", "a3", provider="bank")
    return team


def selected(team, *selectors, **more):
    """The versions, with a "?" on those that are pending."""
    pacts = team.store.select_pacts(pact_query("shop", selectors, **more))
    return sorted("".join(each.pact.interactions[0].response.body.content) + "?" * each.pending for each in pacts)


@pytest.mark.parametrize(
    ("selectors", "expected"),
    [
        ([], "a2 w1 w2 w3"),
        ([{"mainBranch": True}], "w3"),
        ([{"latest": True}], "a2 w4"),
        ([{"latest": True, "consumer": "app"}], "a2"),
        ([{"branch": "next"}], "w4"),
        ([{"branch": "next", "fallbackBranch": "trunk"}], "a1 w4"),
        ([{"matchingBranch": True}], "w4"),
        ([{"tag": "beta"}], "w1 w2"),
        ([{"tag": "beta", "latest": True}], "w2"),
        ([{"tag": "rc", "latest": True, "fallbackTag": "beta"}], "w2"),
        ([{"deployed": True}], "w1 w2"),
        ([{"deployedOrReleased": True}], "w1 w2"),
        ([{"environment": "test"}], "w2"),
        ([{"deployed": True, "environment": "test"}, {"tag": "beta", "latest": True}], "w2"),
    ],
)
def test_selectors(history, selectors, expected):
    assert selected(history, *selectors, provider_branch="next") == expected.split()


@pytest.mark.parametrize(
    ("selector", "cause"),
    [
        ({"branch": "gone"}, 'has no pact with the provider "shop" that fits {"branch": "gone"}'),
        ({"released": True}, "has no pact"),
        ({"environment": "prodution"}, 'did you mean "production"'),
        ({"latest": True, "consumer": "wep"}, 'did you mean "web"'),
    ],
)
def test_selecting_nothing_is_an_error(history, selector, cause):
    with pytest.raises(RestcompatError, match=cause):
        selected(history, selector)


def test_versions_with_the_same_pact_give_one(team):
    team.consumer("web", "1", at="production")
    team.consumer("web", "2")
    [only] = team.store.select_pacts(pact_query("shop"))
    assert only.notes(success=True, published=False) == [
        "Selected because web 2 is the latest version; web 1 is deployed to production."
    ]


def test_a_pact_is_pending_until_the_providers_branch_has_passed_it(team):
    pact = team.consumer("web", "1")
    team.verified(pact, "6", False, branch="main")
    team.verified(pact, "7", branch="next", tags=("beta",))
    assert selected(team, provider_branch="main") == ["id"]
    assert selected(team, enable_pending=True, provider_branch="main") == ["id?"]
    assert selected(team, enable_pending=True, provider_tags=["rc"]) == ["id?"]
    assert selected(team, enable_pending=True, provider_tags=["rc", "beta"]) == ["id"]
    assert selected(team, enable_pending=True) == ["id"]
    team.verified(pact, "8", branch="main")
    team.verified(pact, "9", False, branch="main")
    assert selected(team, enable_pending=True, provider_branch="main") == ["id"]


def test_work_in_progress_is_each_recent_head_that_has_not_passed(history):
    main = {"mainBranch": True}
    assert selected(history, main, wip_since="2000-01-01") == ["a1?", "w2?", "w3", "w4?"]
    assert selected(history, main, wip_since="2999-01-01") == ["w3"]
    history.verified(history.consumer("web", "w4", "w4"), "7")
    assert selected(history, main, wip_since="2000-01-01") == ["a1?", "w2?", "w3"]
