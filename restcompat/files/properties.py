"""Java properties files."""

from restcompat.files.document import Document
from restcompat.files.text import read_text
from restcompat.files.tree import File


def read_properties(file: File) -> Document:
    """A mapping of text to text. As in Java, the last of two equal keys wins."""
    import javaproperties

    values: dict[str, str] = {}
    lines: dict[str | int, int] = {}
    line = 1
    try:
        for element in javaproperties.parse(read_text(file, fallback="latin-1")):
            if isinstance(element, javaproperties.KeyValue):
                values[element.key], lines[element.key] = element.value, line
            line += element.source.count("\n")
    except javaproperties.InvalidUEscapeError as error:
        raise file.error(f"{error.escape} is not a valid escape; write a backslash as \\\\", line) from None
    return Document(file, values, lambda steps: lines.get(steps[0]) if steps else None)
