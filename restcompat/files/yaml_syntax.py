"""PyYAML's complaints, reworded as one message with a line and the likely cure."""

import re

import yaml

from restcompat.core.errors import RestcompatError
from restcompat.files.limits import MAX_NESTING, too_deep
from restcompat.files.tree import File


def syntax_error(error: yaml.YAMLError, text: str, file: File) -> RestcompatError:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        control = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
        if control is None:
            return file.error(f"is not valid YAML: {error}")
        return file.error(
            f"is not valid YAML: it holds the control character {control[0]!a}",
            text.count("\n", 0, control.start()) + 1,
        )
    lines = text.split("\n")
    index = min(error.problem_mark.line, len(lines) - 1)
    if "nesting depth" in (error.problem or ""):
        # The scanner reads ahead, so it can reach its own, higher limit before we reach ours.
        return file.error(too_deep(MAX_NESTING), index + 1)
    cause = f"is not valid YAML: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line < index:
        cause += f" {error.context} from line {error.context_mark.line + 1}"
    return file.error(cause + _cure(lines[index], error), index + 1)


def _cure(line: str, error: yaml.MarkedYAMLError) -> str:
    if "\t" in line[: len(line) - len(line.lstrip())]:
        return "; indent with spaces, not tabs"
    if "flow" in (error.context or "") and re.search(r"\w\[", line):
        return '; inside {…} or […], put quotes around a value with brackets, as in "array[string]"'
    if "mapping values" in (error.problem or ""):
        return '; check the indentation, and put quotes around text that holds ": "'
    return ""
