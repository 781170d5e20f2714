"""OpenAPI: two releases of GitHub's description against api-smart-diff, the same as YAML, and dense recursion."""

import json
import multiprocessing
import shutil
import subprocess
import tarfile

from benchmarks.measure import CACHE, RESTCOMPAT, SMALL_CHECK, Figure, MissingToolError, ratio, side_by_side

RELEASES = ("22.0.0", "23.0.0")
PEER = "api-smart-diff@1.0.6"
PEER_SCRIPT = """
const { apiCompare } = require("api-smart-diff")
const [before, after] = process.argv.slice(2).map(path => JSON.parse(require("fs").readFileSync(path, "utf8")))
console.log(apiCompare(before, after).diffs.length)
"""
HOME = CACHE / "openapi"


def run(scale, scratch):
    yield recursive_schemas(500 * scale, scratch)
    releases = [github_release(version) for version in RELEASES]
    if scale > 1:
        yield from larger_github(releases, scale, scratch)
        return
    as_yaml = [converted(write_as_yaml, path, path.with_suffix(".yaml")) for path in releases]
    ours, ours_on_yaml, peer = side_by_side(diff(*releases), diff(*as_yaml), [*peer_command(), *releases], rounds=7)
    yield ratio("api-smart-diff against us, GitHub 22 to 23", peer, ours, at_least=8)
    yield Figure("peak memory, GitHub 22 to 23", ours.mebibytes, "MiB", at_most=400)
    yield ratio("the same as YAML against JSON", ours_on_yaml, ours, at_most=2)


def diff(old, new):
    return [*RESTCOMPAT, "diff", old, new, "--format", "json"]


def recursive_schemas(count, scratch):
    paths = [scratch / "old.json", scratch / "new.json"]
    for path, longest in zip(paths, (80, 40), strict=True):
        path.write_text(json.dumps(recursive_document(count, longest)))
    ours, small = side_by_side(diff(*paths), SMALL_CHECK)
    return ratio(f"{count:,} mutually recursive schemas, one edit, against the small check", ours, small, at_most=2)


def recursive_document(count, longest):
    """Each schema reaches every other. The edit is to the longest name that the middle one takes."""

    def reference(number):
        return {"$ref": f"#/components/schemas/Model{number % count}"}

    def model(number):
        links = {f"link{step}": reference(number * step + 1) for step in (1, 3, 7, 11)}
        name = {"type": "string", "maxLength": longest if number == count // 2 else 80}
        return {"type": "object", "properties": {"name": name, **links}}

    def operation(number):
        body = {"content": {"application/json": {"schema": reference(number)}}}
        return {"requestBody": body, "responses": {"200": {"description": "OK", **body}}}

    return {
        "openapi": "3.0.3",
        "info": {"title": "Recursive", "version": "1"},
        "paths": {f"/models{number}": {"post": operation(number)} for number in range(0, count, 25)},
        "components": {"schemas": {f"Model{number}": model(number) for number in range(count)}},
    }


def larger_github(releases, scale, scratch):
    larger = [converted(write_multiplied, path, scratch / path.name, scale) for path in releases]
    large, usual = side_by_side(diff(*larger), diff(*releases), rounds=1)
    yield ratio(f"GitHub {scale} times over against once", large, usual)
    yield Figure(f"peak memory, GitHub {scale} times over", large.mebibytes, "MiB")


def converted(write, source, target, *arguments):
    """In another process, since the memory of this one would count towards each that it starts."""
    if not target.exists():
        process = multiprocessing.Process(target=write, args=(source, target, *arguments))
        process.start()
        process.join()
    return target


def write_as_yaml(source, target):
    import yaml

    document = json.loads(source.read_bytes())
    target.write_text(yaml.dump(document, Dumper=yaml.CSafeDumper, sort_keys=False, allow_unicode=True), "utf-8")


def write_multiplied(source, target, times):
    """Copies of all paths, webhooks and components, under other names."""
    text = source.read_text("utf-8")
    whole = {**json.loads(text), "paths": {}, "x-webhooks": {}, "components": {}}
    for number in range(times):
        renamed = text
        for section in json.loads(text)["components"]:
            renamed = renamed.replace(f"#/components/{section}/", f"#/components/{section}/c{number}-")
        copy = json.loads(renamed)
        whole["paths"] |= {f"/c{number}{path}": item for path, item in copy["paths"].items()}
        whole["x-webhooks"] |= {f"c{number}-{name}": item for name, item in copy.get("x-webhooks", {}).items()}
        for section, members in copy["components"].items():
            whole["components"].setdefault(section, {}).update({f"c{number}-{name}": members[name] for name in members})
    target.write_text(json.dumps(whole, indent=2))


def github_release(version):
    path = HOME / f"github-{version}.json"
    if not path.exists():
        archive = HOME / npm("pack", "--silent", f"@octokit/openapi@{version}").strip()
        with tarfile.open(archive) as package, path.open("wb") as copy:
            shutil.copyfileobj(package.extractfile("package/generated/api.github.com.json"), copy)
        archive.unlink()
    return path


def peer_command():
    if not (HOME / "node_modules/api-smart-diff").exists():
        npm("install", "--prefix", ".", "--ignore-scripts", "--no-audit", "--no-fund", PEER)
    (HOME / "peer.cjs").write_text(PEER_SCRIPT)
    return ["node", HOME / "peer.cjs"]


def npm(*arguments):
    program = shutil.which("npm")
    if program is None:
        raise MissingToolError("install Node.js, with npm")
    HOME.mkdir(parents=True, exist_ok=True)
    return subprocess.run([program, *arguments], cwd=HOME, check=True, capture_output=True, text=True).stdout
