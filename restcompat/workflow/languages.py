"""The table of contract languages. Each is imported only when it is needed."""

from importlib import import_module
from typing import Any, NamedTuple

from restcompat.language import Language


class Entry(NamedTuple):
    selectors: tuple[str, ...]
    """A target with one of these keys is in this language."""
    has_standard_layout: bool = False
    """Its targets are found without a config."""
    holds_other_languages: bool = False
    """Its targets are folders, and `init` does not offer their files to the languages after it."""
    url_scheme: str | None = None
    """`diff` hands such a URL to `pull` in the package's module of that name."""


LANGUAGES = {
    "restli": Entry(("resources",), has_standard_layout=True),
    "pacto": Entry(("pacto",), holds_other_languages=True, url_scheme="oci"),
    "openapi": Entry(("openapi", "app", "command")),
}


def language(name: str) -> Language[Any]:
    found: Language[Any] = import_module(f"restcompat.{name}.language").LANGUAGE
    return found
