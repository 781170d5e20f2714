"""Validating and comparing the sample bundle, against the small snapshot check."""

import shutil

import yaml

from benchmarks.measure import REPOSITORY, RESTCOMPAT, SMALL_CHECK, ratio, side_by_side

SAMPLE = REPOSITORY / "sample-api" / "service" / "bundle"
EDITS = {
    "pacto.yaml": ("port: 8080", "port: 9090"),
    "interfaces/openapi.yaml": ("required: [id, carrier]", "required: [id]"),
    "interfaces/events.yaml": ("shipments.dispatched", "shipments.sent"),
    "configuration/schema.json": ('["DATABASE_URL"]', '["DATABASE_URL", "LOG_LEVEL"]'),
}


def run(scale, scratch):
    old = _sample(scratch / "old", scale, {})
    new = _sample(scratch / "new", scale, EDITS)
    check, validate, unchanged, changed = side_by_side(
        SMALL_CHECK,
        [*RESTCOMPAT, "pacto", "validate", old],
        [*RESTCOMPAT, "diff", old, old],
        [*RESTCOMPAT, "diff", old, new],
    )
    yield ratio("validate / small check", validate, check, at_most=2)
    yield ratio("diff, no change / small check", unchanged, check, at_most=2)
    yield ratio("diff, every file changed / small check", changed, check, at_most=2)


def _sample(folder, scale, edits):
    """A copy of the sample with `scale` times its interfaces."""
    shutil.copytree(SAMPLE, folder)
    for name, (before, after) in edits.items():
        text = (folder / name).read_text()
        assert before in text, f"the sample's {name} has changed"
        (folder / name).write_text(text.replace(before, after))
    contract = yaml.safe_load((folder / "pacto.yaml").read_text())
    contract["interfaces"] += [
        {**interface, "name": f"{interface['name']}-{copy}"}
        for copy in range(1, scale)
        for interface in contract["interfaces"]
    ]
    (folder / "pacto.yaml").write_text(yaml.safe_dump(contract))
    return folder
