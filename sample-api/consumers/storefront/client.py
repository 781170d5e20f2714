"""The shop's pages: they place an order, and show it with its note."""

import httpx


class Storefront:
    def __init__(self, orders_url: str, token: str) -> None:
        self._orders = httpx.Client(base_url=orders_url, headers={"Authorization": f"Bearer {token}"})

    def buy(self, item: str, quantity: int) -> int:
        return self._orders.post("/orders", json={"item": item, "quantity": quantity}).raise_for_status().json()["id"]

    def order_page(self, order_id: int) -> list[str]:
        response = self._orders.get(f"/orders/{order_id}")
        if response.status_code == 404:
            return ["We can't find that order."]
        order = response.raise_for_status().json()
        return [
            order["item"],
            order["note"],
        ]
