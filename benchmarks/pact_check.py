"""`pact check` against PactFlow's comparator, which needs Node 22 on the PATH."""

import json
import random
import shutil
import subprocess
import tempfile

import yaml

from benchmarks.measure import CACHE, RESTCOMPAT, MissingToolError, ratio, side_by_side

COMPARATOR = "@pactflow/openapi-pact-comparator"
COMPARATOR_VERSION = "2.3.1"
STATUSES = ["placed", "paid", "shipped"]
JSON_TYPE = {"Content-Type": "application/json"}


def run(scale, scratch):
    comparator = _comparator()
    # Operations, interactions, and how many times faster we must be.
    for operations, interactions, target in [(4, 10, 1), (500, 1000, 3), (500, 10_000, 1)]:
        resources, interactions = operations * scale // 4, interactions * scale
        spec, pact = scratch / "openapi.yaml", scratch / "pact.json"
        spec.write_text(yaml.dump(json.loads(json.dumps(_document(resources))), Dumper=yaml.CSafeDumper), "utf-8")
        pact.write_text(json.dumps(_pact(resources, interactions), indent=2), "utf-8")
        ours = [*RESTCOMPAT, "pact", "check", pact, "--spec", spec, "--format", "json"]
        theirs = [*comparator, "--oas", spec, pact]
        _refuse_disagreement(ours, theirs)
        our_time, their_time = side_by_side(ours, theirs, rounds=5 if scale == 1 else 2)
        name = f"the comparator's time over ours, {interactions:,} interactions and {resources * 4:,} operations"
        yield ratio(name, their_time, our_time, at_least=target)


def _comparator():
    node, npm = shutil.which("node"), shutil.which("npm")
    version = node and subprocess.run([node, "--version"], capture_output=True, text=True, check=True).stdout
    if not npm or not version or int(version[1:].split(".")[0]) < 22:
        raise MissingToolError("put Node 22 or later, with npm, on the PATH")
    prefix = CACHE / f"comparator-{COMPARATOR_VERSION}"
    script = prefix / "node_modules" / COMPARATOR / "dist" / "cli.cjs"
    if not script.exists():
        package = f"{COMPARATOR}@{COMPARATOR_VERSION}"
        subprocess.run([npm, "install", "--silent", "--ignore-scripts", "--prefix", prefix, package], check=True)
    return [node, script]


def _refuse_disagreement(ours, theirs):
    """The times mean something only if both find the same errors."""
    mine, others = _output_of(ours), _output_of(theirs)
    errors = mine["crossContractVerificationResults"]["results"]["errors"]
    found, expected = (
        {(result["code"], result["mockDetails"]["location"]) for result in results if result["type"] == "error"}
        for results in (errors, others)
    )
    if not found or found != expected:
        raise RuntimeError(f"the two disagree on {sorted(found ^ expected)[:5]}")


def _output_of(command):
    # The comparator exits before a pipe has taken all of its output.
    with tempfile.TemporaryFile() as output:
        subprocess.run(command, stdout=output, check=False)
        output.seek(0)
        return json.load(output)


def _reference(name):
    return {"$ref": f"#/components/schemas/{name}"}


def _object(required=(), **properties):
    return {"type": "object", "properties": properties, **({"required": list(required)} if required else {})}


def _content(schema):
    return {"description": "The resource.", "content": {"application/json": {"schema": schema}}}


def _document(resources):
    text, count = {"type": "string"}, {"type": "integer", "minimum": 1}
    schemas = {
        "Address": _object(["city"], street=text, city=text, postcode={"type": "string", "pattern": "^[0-9]{5}$"}),
        "Problem": _object(["title"], title=text),
    }
    paths = {}
    for number in range(resources):
        schemas[f"Thing{number}"] = _object(
            ["id", "name"],
            id=count,
            name={"type": "string", "maxLength": 80},
            status={"type": "string", "enum": STATUSES},
            created={"type": "string", "format": "date-time"},
            address=_reference("Address"),
            lines={"type": "array", "items": _object(["sku"], sku=text, quantity=count, price={"type": "number"})},
        )
        thing = _reference(f"Thing{number}")
        answers = {"200": _content(thing), "404": _content(_reference("Problem"))}
        write = {"requestBody": {**_content(thing), "required": True}, "responses": answers}
        paths[f"/things{number}"] = {
            "get": {
                "parameters": [{"name": "limit", "in": "query", "schema": count}],
                "responses": {"200": _content({"type": "array", "items": thing})},
            },
            "post": write,
        }
        paths[f"/things{number}/{{id}}"] = {
            "parameters": [{"name": "id", "in": "path", "required": True, "schema": count}],
            "get": {"responses": answers},
            "put": write,
        }
    return {
        "openapi": "3.0.3",
        "info": {"title": "Things", "version": "1"},
        "security": [{"token": []}],
        "paths": paths,
        "components": {"schemas": schemas, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def _pact(resources, interactions):
    chance = random.Random(5)
    return {
        "consumer": {"name": "web"},
        "provider": {"name": "things"},
        "interactions": [_interaction(number, number // 4 % resources, chance) for number in range(interactions)],
        "metadata": {"pactSpecification": {"version": "3.0.0"}},
    }


def _interaction(number, resource, chance):
    """One in fifty expects a property that the provider lacks."""
    thing = {
        "id": number + 1,
        "name": f"thing {chance.random()}",
        "status": chance.choice(STATUSES),
        "created": f"2025-01-{chance.randint(10, 28)}T12:00:00Z",
        "address": {"city": f"city {number}", "postcode": str(chance.randint(10_000, 99_999))},
        "lines": [{"sku": f"s{chance.random()}", "quantity": chance.randint(1, 9), "price": 9.5} for _ in range(2)],
    }
    answer = {**thing, "colour": "red"} if number % 50 == 1 else thing
    collection, one = f"/things{resource}", f"/things{resource}/{number + 1}"
    headers = {"Authorization": "Bearer token", "Accept": "application/json"}
    write = {"headers": headers | JSON_TYPE, "body": thing}
    request, body = [
        ({"method": "GET", "path": collection, "headers": headers, "query": {"limit": ["10"]}}, [answer]),
        ({"method": "POST", "path": collection, **write}, answer),
        ({"method": "GET", "path": one, "headers": headers}, answer),
        ({"method": "PUT", "path": one, **write}, answer),
    ][number % 4]
    rules = {"body": {"$": {"combine": "AND", "matchers": [{"match": "type"}]}}}
    return {
        "description": f"call {number}",
        "providerStates": [{"name": "the thing exists", "params": {"id": number + 1}}],
        "request": request,
        "response": {"status": 200, "headers": JSON_TYPE, "body": body, "matchingRules": rules},
    }
