"""The text of a PDL doc comment, exactly as Rest.li extracts it."""

import re
import sys


def doc_text(comment: str) -> str:
    lines = comment[3:-2].rstrip("\n").split("\n")
    if not lines[-1].strip():
        del lines[-1]
    if lines and not lines[0].strip():
        del lines[0]
    text = "\n".join(map(_without_margin, lines))
    return re.sub(r"&(#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|\w+);", _character, text) if "&" in text else text


def _without_margin(line: str) -> str:
    rest = line.lstrip(" \t\r\f")
    return rest[1:].removeprefix(" ") if rest.startswith("*") else line


def _character(entity: re.Match[str]) -> str:
    """Only HTML 4's entities count, and only with their semicolon; `html.unescape` takes more."""
    from html.entities import name2codepoint

    name = entity[1]
    if not name.startswith("#"):
        return chr(name2codepoint[name]) if name in name2codepoint else entity[0]
    code = int(name[2:], 16) if name[1] in "xX" else int(name[1:])
    return chr(code) if code <= sys.maxunicode else entity[0]
