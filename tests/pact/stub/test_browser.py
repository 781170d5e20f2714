import json
import threading
from functools import partial
from html import unescape
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from tests.pact.stub.helpers import interaction, pact, running_stub
from tests.support import page_in_browser, write_tree

# Synchronous requests, so that the page is complete when it has loaded.
PAGE = """<!DOCTYPE html><body><script>
function call(method, path, headers, body = null) {
  const request = new XMLHttpRequest();
  request.open(method, STUB + path, false);
  request.withCredentials = true;
  for (const name in headers) request.setRequestHeader(name, headers[name]);
  try { request.send(body); } catch { return "blocked"; }
  return [request.status, request.getResponseHeader("X-Order")];
}
const allowed = {"Authorization": "Bearer secret", "Content-Type": "application/json"};
document.body.textContent = JSON.stringify({
  match: call("PUT", "/orders", {...allowed, "pactflow-stub-provider-state": "open"}, '{"n": 1}'),
  referer: call("PUT", "/orders", {...allowed, "pactflow-stub-cors-referer": "true"}, '{"n": 1}'),
  miss: call("DELETE", "/orders", allowed),
  no_token: call("GET", "/orders", {}),
  cors_off: call("PUT", "/orders", {...allowed, "pactflow-stub-cors": "false"}, '{"n": 1}'),
});
</script>"""


def test_a_page_of_another_origin_calls_the_stub_with_credentials(tmp_path):
    request = {"method": "PUT", "path": "/orders", "body": {"n": 1}}
    order = interaction("order", request, {"status": 201, "headers": {"X-Order": "5"}}, providerState="open")
    write_tree(tmp_path, {"pact.json": pact(order)})
    pages = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    with pages, running_stub(tmp_path / "pact.json", "--token", "secret") as stub:
        write_tree(tmp_path, {"index.html": PAGE.replace("STUB", json.dumps(stub.url))})
        threading.Thread(target=pages.serve_forever, daemon=True).start()
        try:
            shown = page_in_browser(f"http://127.0.0.1:{pages.server_port}/", tmp_path / "profile")
        finally:
            pages.shutdown()
    assert json.loads(unescape(shown.partition("<body>")[2].partition("</body>")[0])) == {
        "match": [201, "5"],
        "referer": [201, "5"],
        "miss": [500, None],
        "no_token": [401, None],
        "cors_off": "blocked",
    }
