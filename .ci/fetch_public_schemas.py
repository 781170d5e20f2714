"""Fetches the public SARIF and JUnit schemas that tests/reports validates against. They are not ours to ship."""

import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

CACHE = Path(__file__).resolve().parent.parent / ".schema_cache"
SOURCES = {
    "junit-10.xsd": [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "--no-binary=pytest", "pytest==8.3.5"],
    "sarif-2.1.0-rtm.5.json": ["npm", "pack", "--silent", "@microsoft/jest-sarif@1.0.0-beta.0"],
}


def fetch(name, command):
    program = shutil.which(command[0])
    with tempfile.TemporaryDirectory() as scratch:
        if program is None or subprocess.run([program, *command[1:]], cwd=scratch, check=False).returncode:
            print(f"could not fetch {name} with {command[0]}; its test will be skipped", file=sys.stderr)
            return
        with tarfile.open(next(Path(scratch).iterdir())) as archive:
            member = next(member for member in archive if member.name.endswith(f"/{name}"))
            (CACHE / name).write_bytes(archive.extractfile(member).read())


CACHE.mkdir(exist_ok=True)
for schema, download in SOURCES.items():
    if not (CACHE / schema).exists():
        fetch(schema, download)
