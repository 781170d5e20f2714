"""Verifies the orders service against its consumers' pacts: `pytest sample-api/consumers/verify_orders.py`."""

import socket
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import uvicorn

import restcompat

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parent / "orders-service"))

from orders.main import ORDERS, app  # noqa: E402
from orders.models import Order, Status  # noqa: E402


@contextmanager
def running_orders():
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


def an_order_exists(state):
    order_id = state.params["id"]
    if state.action == "setup":
        ORDERS[order_id] = Order(id=order_id, item="kettle", quantity=1, status=Status.PLACED, note="leave at the door")
    else:
        del ORDERS[order_id]


def with_a_real_token(request, send):
    if "Authorization" in request.headers:
        request.headers["Authorization"] = "Bearer sample-token"
    return send(request)


def test_orders_gives_its_consumers_what_they_need():
    with running_orders() as url:
        report = restcompat.verify_provider(
            HERE / "pacts",
            provider_base_url=url,
            states={"an order exists": an_order_exists},
            before_each=ORDERS.clear,
            request_filter=with_a_real_token,
        )
    report.assert_passed()
