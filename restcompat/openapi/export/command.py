"""Takes the document that a command prints."""

import shlex
import shutil

from restcompat.core.errors import RestcompatError
from restcompat.core.values import quoted
from restcompat.files.document import Document, Node
from restcompat.files.memory import in_memory
from restcompat.files.structured import parse_json_or_yaml
from restcompat.files.text import decode
from restcompat.language import Target
from restcompat.openapi.description import Description
from restcompat.openapi.export.process import run
from restcompat.openapi.export.settings import Launch, word_in
from restcompat.openapi.reader import describe


def export_command(target: Target, launch: Launch) -> Description:
    setting = target.settings.child("command")
    program, *arguments = _words(setting)
    label = f"`{shlex.join([program, *arguments])}`"
    environment = launch.environment()
    if program in ("python", "python3"):
        program = launch.python
    elif "/" in program:
        program = (target.root / program).path
    else:
        program = shutil.which(program, path=environment["PATH"]) or program

    finished = run([program, *arguments], launch.folder, environment, launch.seconds)
    if finished.trouble or not finished.output.strip():
        raise setting.error(f"{label} {finished.trouble or 'printed no document'}{finished.last_words}")
    printed = in_memory("its output", finished.output)
    try:
        value = parse_json_or_yaml(decode(finished.output, printed), printed).value
        # Findings point at the setting, and a `$ref` to a file counts from the project.
        description = describe(Document(setting.document.file, value, lambda steps: setting.line))
    except RestcompatError as error:
        raise _unusable(error, label, finished.output, setting) from None
    description.label = label
    return description


def _words(setting: Node) -> list[str]:
    """No shell is involved, so the command means the same on every system."""
    try:
        words = shlex.split(setting.value) if isinstance(setting.value, str) else list(map(word_in, setting.items()))
    except ValueError as error:
        raise setting.error(f'"command" cannot be split into words: {str(error).lower()}') from None
    if not words:
        raise setting.error('"command" names no program')
    return words


def _unusable(error: RestcompatError, label: str, output: bytes, setting: Node) -> RestcompatError:
    if error.file not in ("its output", setting.file):
        return error
    if not error.message.startswith("is not"):
        return setting.error(f"in the output of {label}, {error.message}")
    start = quoted(output.lstrip()[:200].decode(errors="replace").partition("\n")[0].strip())
    return setting.error(
        f"the output of {label} {error.message}\n"
        f"It starts with {start}. Only the document may go to stdout; other text belongs on stderr."
    )
