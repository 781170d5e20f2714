"""Runs the storefront against pact-python's mock provider, and writes what it needed to ../pacts."""

import os
from pathlib import Path

from client import Storefront

os.environ["PACT_DO_NOT_TRACK"] = "true"

from pact import Pact, match

shown = {
    "item": "teapot",
    "note": "gift wrap",
}
token = match.regex("Bearer example", regex="Bearer .+")

pact = Pact("storefront", "orders")
(
    pact.upon_receiving("a new order")
    .with_request("POST", "/orders")
    .with_header("Authorization", token)
    .with_body({"item": "teapot", "quantity": 2}, "application/json")
    .will_respond_with(201)
    .with_body({"id": match.int(7)}, "application/json")
)
(
    pact.upon_receiving("a request for an order")
    .given("an order exists", id=7)
    .with_request("GET", "/orders/7")
    .with_header("Authorization", token)
    .will_respond_with(200)
    .with_body({field: match.like(example) for field, example in shown.items()}, "application/json")
)
(
    pact.upon_receiving("a request for an order that is missing")
    .with_request("GET", "/orders/404")
    .with_header("Authorization", token)
    .will_respond_with(404)
)

with pact.serve(addr="127.0.0.1") as mock:
    storefront = Storefront(str(mock.url), "example")
    assert storefront.order_page(storefront.buy("teapot", 2)) == list(shown.values())
    assert storefront.order_page(404) == ["We can't find that order."]

pact.write_file(Path(__file__).parent.parent / "pacts", overwrite=True)
