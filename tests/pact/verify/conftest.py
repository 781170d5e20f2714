import pytest

from tests.pact.exchange.helpers import serving


@pytest.fixture
def provider():
    with serving(lambda request: (200, {"id": 1, "more": True})) as server:
        yield server
