"""Flags that several commands share, spelled once."""

from enum import StrEnum
from typing import Annotated

import typer

from restcompat.cli import completion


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
TargetsArgument = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[TARGET]...", autocompletion=completion.targets, help="Targets in restcompat.yaml; by default all."
    ),
]
ProjectOption = Annotated[
    str, typer.Option("--project", "-p", metavar="DIR", help="The project's folder, or one below it.")
]
LevelOption = Annotated[
    str | None,
    typer.Option(
        "--level",
        metavar="LEVEL",
        autocompletion=completion.levels,
        help="equivalent, backwards (the default), ignore or off.",
    ),
]
PropertiesOption = Annotated[
    list[str] | None,
    typer.Option("-P", metavar="KEY=VALUE", help="A Gradle property, such as rest.model.compatibility=ignore."),
]
AgainstOption = Annotated[
    str | None,
    typer.Option(
        "--against", metavar="REF", help="Compare with the canonical files at the merge base of REF and HEAD."
    ),
]
PluginReportOption = Annotated[
    bool, typer.Option("--report", help="Add the [RS-…] and [MD-…] lines of Rest.li's Gradle plugin to the text.")
]
