"""A small Rest.li project that the tests edit and run."""

import json

from tests.support import git, restcompat, write_tree

CONFIG = """\
version: 1
targets:
  greetings:
    resources: impl
    canonical: api
"""
GREETINGS = """\
namespace: com.example
models:
  Tone:
    enum: [WARM, COLD]
  Greeting:
    fields:
      id: long
      tone: Tone
resources:
  greetings:
    kind: collection
    key:
      greetingId: long
    schema: Greeting
    methods: [get]
"""
ADMIN = """\
namespace: com.example
resources:
  admin:
    kind: actionsSet
    actions:
      purge:
        returns: int
"""
SNAPSHOT = "api/snapshot/com.example.greetings.snapshot.json"
IDL = "api/idl/com.example.greetings.restspec.json"
SYMBOL_ADDED = "pegasus.enum-symbol-added"


class Project:
    def __init__(self, folder):
        self.folder = folder

    @classmethod
    def unbuilt(cls, folder):
        return cls(
            write_tree(folder, {"restcompat.yaml": CONFIG, "impl/greetings.yaml": GREETINGS, "impl/admin.yaml": ADMIN})
        )

    def __truediv__(self, path):
        return self.folder / path

    def run(self, *arguments, status=0, **options):
        finished = restcompat(*arguments, **{"cwd": self.folder, **options})
        assert finished.returncode == status, finished.stdout + finished.stderr
        assert "Traceback" not in finished.stderr
        assert "crashed" not in finished.stderr
        return finished

    def report(self, *arguments, **options):
        return json.loads(self.run(*arguments, "--format", "json", **options).stdout)

    def refusal(self, *arguments, **options):
        return self.run(*arguments, status=2, **options).stderr

    def edit(self, path, old, new):
        text = (self / path).read_text("utf-8")
        assert old in text
        write_tree(self.folder, {path: text.replace(old, new, 1)})

    def configure(self, lines):
        self.edit("restcompat.yaml", "version: 1\n", f"version: 1\n{lines}\n")

    def add_symbol(self, symbol="ANGRY"):
        self.edit("impl/greetings.yaml", "COLD", f"COLD, {symbol}")

    def add_optional_field(self):
        self.edit("impl/greetings.yaml", "      id: long\n", "      id: long\n      note: optional string\n")

    def files(self, below="."):
        """Content and time of each file, to show that a command left them alone."""
        paths = (path for path in (self / below).rglob("*") if path.is_file())
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in paths}

    def git(self, *arguments):
        return git(self.folder, *arguments)

    def commit(self):
        self.git("add", "--all")
        self.git("commit", "--quiet", "--allow-empty", "--message", "change")


def changes(report):
    return [(finding["rule"], finding["subject"]) for finding in report["findings"]]
