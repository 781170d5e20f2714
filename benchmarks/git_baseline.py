"""`check --against`, beside the plain check of the same project."""

import subprocess

from benchmarks.measure import RESTCOMPAT, ratio, side_by_side
from benchmarks.restli import write_project


def run(scale, scratch):
    count = 1000 * scale
    project = write_project(scratch / "project", count)
    git = ["git", "-C", project, "-c", "user.name=benchmark", "-c", "user.email=benchmark@example.com"]
    for arguments in (["init", "--initial-branch", "main"], ["add", "--all"], ["commit", "-m", "base"], ["gc"]):
        subprocess.run([*git, "-c", "gc.auto=0", *arguments], check=True, capture_output=True)

    plain = [*RESTCOMPAT, "check", "--project", project]
    commands = [*plain, "--against", "main"], plain
    yield ratio(f"--against on {count:,} resources", *side_by_side(*commands, rounds=3, statuses=(0,)), at_most=1.5)
    edited = project / "resources" / f"things{count - 1}.yaml"
    edited.write_text(edited.read_text().replace("id: long, detail", "id: string, detail"))
    yield ratio("the same, with one break", *side_by_side(*commands, rounds=3, statuses=(1,)), at_most=1.5)
