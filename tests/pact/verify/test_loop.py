"""The whole loop on sample-api, with real parts."""

import runpy
import sys

import pytest

from restcompat import verify_provider
from tests.pact.stub.helpers import running_stub
from tests.support import REPOSITORY, restcompat

CONSUMERS = REPOSITORY / "sample-api/consumers"


@pytest.fixture
def sample(monkeypatch):
    """The provider's side: its server, states and filter."""
    monkeypatch.setattr(sys, "path", list(sys.path))
    return runpy.run_path(str(CONSUMERS / "verify_orders.py"))


def test_from_the_stub_to_a_yes(tmp_path, sample):
    def pact(line):
        return restcompat("pact", *line.split(), cwd=tmp_path)

    assert (
        restcompat("pact", "publish", CONSUMERS / "pacts", "-a", "1", "--branch", "main", cwd=tmp_path).returncode == 0
    )
    with running_stub(cwd=tmp_path) as stub:
        client = runpy.run_path(str(CONSUMERS / "storefront/client.py"))["Storefront"]
        storefront = client(f"{stub.url}/pacts/provider/orders/consumer/storefront/latest/stub", "any token")
        assert storefront.order_page(storefront.buy("teapot", 2)) == ["teapot", "gift wrap"]

    with sample["running_orders"]() as url:
        settings = {
            "provider": "orders",
            "provider_base_url": url,
            "store": tmp_path / ".restcompat/store.db",
            "states": {"an order exists": sample["an_order_exists"]},
            "provider_app_version": "5",
            "publish": True,
        }
        only_warehouse = {"latest": True, "consumer": "warehouse"}
        assert not verify_provider(**settings, selectors=[only_warehouse]).passed, "it has no real token"
        assert pact("record-deployment -a orders -e 5 --environment production").returncode == 0
        before = pact("can-i-deploy -a storefront -e 1 --to-environment production")
        report = verify_provider(**settings, request_filter=sample["with_a_real_token"])

    assert (before.returncode, "storefront 1 has no result with orders 5" in before.stdout) == (1, True)
    assert (report.findings, [len(target.cases) for target in report.targets]) == ((), [3, 1])
    for consumer in ("storefront", "warehouse"):
        assert pact(f"can-i-deploy -a {consumer} -e 1 --to-environment production").returncode == 0
