import pytest

from tests.pact.matching.helpers import mismatches
from tests.support import needs_shared_data, shared_lines

CASES = [
    pytest.param(version, case, id=f"v{version}/{case['id']}")
    for version in ("1", "1.1", "2", "3", "4")
    for case in shared_lines(f"pact-matching/v{version}.jsonl")
    if case["kind"] == "request"
]


@needs_shared_data
@pytest.mark.parametrize(("version", "case"), CASES)
def test_request_case(version, case):
    found = mismatches(case["expected"], case["actual"], version)
    assert (not found) == case["match"], found
