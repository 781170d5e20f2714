from restcompat import verify_provider
from tests.pact.exchange.helpers import pact_json
from tests.support import write_tree

JSON = {"Content-Type": "application/json"}


def interaction(description="an item", *, states=(), request=None, response=None, **more):
    """It expects 200 and {"id": 1} from GET /item, unless told otherwise."""
    return {
        "description": description,
        "providerStates": [{"name": state} if isinstance(state, str) else state for state in states],
        "request": {"method": "GET", "path": "/item", **(request or {})},
        "response": response or {"status": 200, "headers": JSON, "body": {"id": 1}},
        **more,
    }


def enveloped(content):
    return {"content": content, "contentType": "application/json", "encoded": False}


def message(description="an event", **more):
    return {"type": "Asynchronous/Messages", "description": description, "contents": enveloped({"id": 1}), **more}


def pact_file(folder, *interactions, version="3.0.0", plugins=(), **more):
    metadata = {"pactSpecification": {"version": version}, "plugins": plugins}
    return (
        write_tree(folder, {"pact.json": pact_json(interactions=interactions, metadata=metadata, **more)}) / "pact.json"
    )


def found(report):
    return [(finding.rule, finding.subject.removeprefix("[root].")) for finding in report.findings]


def verified(folder, provider, *interactions, version="3.0.0", **settings):
    pact = pact_file(folder, *interactions, version=version)
    return verify_provider(pact, provider_base_url=provider and provider.url, **settings)
