"""The routes. Run them with `uvicorn orders.main:app`."""

import os
import secrets
from typing import Annotated

from fastapi import Depends, FastAPI, HTTPException, Query
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from orders.models import NewOrder, Order, Problem, Status

ORDERS: dict[int, Order] = {}
"""The whole store, by id."""

bearer = HTTPBearer(auto_error=False)


def authenticate(credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(bearer)]) -> None:
    token = os.environ.get("ORDERS_TOKEN", "sample-token")
    if credentials is None or not secrets.compare_digest(credentials.credentials.encode(), token.encode()):
        raise HTTPException(401, "a valid bearer token is needed", headers={"WWW-Authenticate": "Bearer"})


app = FastAPI(
    title="Orders",
    version="1.0.0",
    dependencies=[Depends(authenticate)],
    responses={401: {"model": Problem}},
)


@app.get("/orders")
def list_orders(status: Status | None = None, limit: Annotated[int, Query(ge=1, le=100)] = 20) -> list[Order]:
    return [order for order in ORDERS.values() if status in (None, order.status)][:limit]


@app.post("/orders", status_code=201)
def place_order(new: NewOrder) -> Order:
    order = Order(id=max(ORDERS, default=0) + 1, status=Status.PLACED, **new.model_dump())
    ORDERS[order.id] = order
    return order


@app.get("/orders/{id}", responses={404: {"model": Problem}})
def read_order(id: int) -> Order:
    if id not in ORDERS:
        raise HTTPException(404, "there is no such order")
    return ORDERS[id]
