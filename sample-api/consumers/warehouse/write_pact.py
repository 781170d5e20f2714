"""Runs the warehouse against pact-python's mock provider, and writes what it needed to ../pacts."""

import os
from pathlib import Path

from client import picking_list

os.environ["PACT_DO_NOT_TRACK"] = "true"

from pact import Pact, match

pact = Pact("warehouse", "orders")
(
    pact.upon_receiving("a request for the orders to pick")
    .given("an order exists", id=1)
    .with_request("GET", "/orders")
    .with_query_parameter("status", "placed")
    .with_header("Authorization", match.regex("Bearer example", regex="Bearer .+"))
    .will_respond_with(200)
    .with_body(match.each_like({"item": "teapot", "quantity": 2}, min=1), "application/json")
)

with pact.serve(addr="127.0.0.1") as mock:
    assert picking_list(str(mock.url).rstrip("/"), "example") == [("teapot", 2)]

pact.write_file(Path(__file__).parent.parent / "pacts", overwrite=True)
