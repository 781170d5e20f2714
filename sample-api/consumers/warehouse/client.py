"""The warehouse: it picks the orders that have been placed."""

import httpx


def picking_list(orders_url: str, token: str) -> list[tuple[str, int]]:
    response = httpx.get(f"{orders_url}/orders?status=placed", headers={"Authorization": f"Bearer {token}"})
    return [(order["item"], order["quantity"]) for order in response.raise_for_status().json()]
