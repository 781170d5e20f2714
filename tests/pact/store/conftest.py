import pytest

from tests.pact.store.helpers import Team


@pytest.fixture
def team(tmp_path):
    return Team(tmp_path / "store.db")
