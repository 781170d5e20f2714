"""Flags that several commands share, spelled once."""

from enum import StrEnum
from typing import Annotated

import typer


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    MARKDOWN = "markdown"
    GITHUB = "github"
    JUNIT = "junit"
    SARIF = "sarif"
    HTML = "html"


class FailOn(StrEnum):
    INCOMPATIBLE = "incompatible"
    RISKY = "risky"


FormatsOption = Annotated[
    list[Format] | None,
    typer.Option("--format", case_sensitive=False, help="The report's format. Repeat it, each with its --output."),
]
OutputsOption = Annotated[
    list[str] | None,
    typer.Option("--output", metavar="FILE", help="Write that format to FILE; the terminal still gets the text."),
]
FailOnOption = Annotated[
    FailOn, typer.Option("--fail-on", case_sensitive=False, help="The mildest impact that fails the check.")
]
