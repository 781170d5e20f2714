"""Path templates, such as `/orders/{id}`."""

import re
from collections.abc import Mapping

_VARIABLE = r"\{([^{}]*)\}"


def variables_in(template: str) -> list[str]:
    return re.findall(_VARIABLE, template) if "{" in template else []


def filled(template: str, values: Mapping[str, str]) -> str:
    """A variable without a value stays."""
    return re.sub(_VARIABLE, lambda variable: values.get(variable[1], variable[0]), template) if values else template
