"""`pact verify` beside bare pact-python, with the same pact, provider and state URL."""

import json
import sys

from benchmarks.measure import RESTCOMPAT, ratio, side_by_side
from tests.pact.exchange.helpers import pact_json, serving

BARE = """
import os, sys
os.environ["PACT_DO_NOT_TRACK"] = "true"
from pact import Verifier
pact, url, *states = sys.argv[1:]
verifier = Verifier("shop", "127.0.0.1").add_transport(url=url).add_source(pact)
for address in states:
    verifier.state_handler(address, teardown=True, body=True)
verifier.verify()
"""


def run(scale, scratch):
    count = 200 * scale
    [example] = pact_json()["interactions"]
    with serving(lambda request: (200, {"id": 1})) as provider:
        for name, states in (("no states", []), ("a state each", [{"name": "an item exists"}])):
            interactions = [{**example, "description": f"item {n}", "providerStates": states} for n in range(count)]
            pact = scratch / "pact.json"
            pact.write_text(json.dumps(pact_json(interactions=interactions)))
            state_urls = [f"{provider.url}/states"] if states else []
            ours = [*RESTCOMPAT, "pact", "verify", pact, "--provider-base-url", provider.url]
            ours += [f"--provider-states-setup-url={url}" for url in state_urls]
            bare = [sys.executable, "-c", BARE, pact, provider.url, *state_urls]
            timings = side_by_side(ours, bare, rounds=5 if scale == 1 else 1, statuses=(0,))
            yield ratio(f"verify {count:,} interactions, {name} / pact-python", *timings, at_most=1.5)
