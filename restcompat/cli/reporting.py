"""Runs a command's work, delivers its report in each format asked for, and exits with its verdict."""

import gc
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import NoReturn

import typer

from restcompat.cli.console import describe_crash, print_error, print_out, wants_colour
from restcompat.cli.options import Format
from restcompat.cli.progress_line import progress_line
from restcompat.core.errors import RestcompatError
from restcompat.core.report import Report
from restcompat.files.atomic import write_file
from restcompat.files.disk import on_disk
from restcompat.reports import render

_BY_SUFFIX = {
    ".json": Format.JSON,
    ".md": Format.MARKDOWN,
    ".xml": Format.JUNIT,
    ".sarif": Format.SARIF,
    ".html": Format.HTML,
}
_ALLOCATIONS_BETWEEN_COLLECTIONS = 3_000_000
Renderers = Mapping[Format, Callable[[Report], str]]


def run_and_report(
    work: Callable[[], Report],
    formats: Sequence[Format] | None,
    outputs: Sequence[str] | None,
    *,
    own_renderers: Renderers | None = None,
    plugin_lines: bool = False,
) -> NoReturn:
    """`own_renderers` replace the usual ones, for a command whose JSON has a shape of its own."""
    on_stdout, in_files = _destinations(formats or [], outputs or [])
    # Parsed documents are many small containers without cycles, which the collector would scan again and again.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    report = _outcome(work)
    for error in report.errors:
        print_error(error)

    def rendered(form: Format, *, colour: bool = False, folded: bool = False) -> str:
        own = (own_renderers or {}).get(form)
        text = own(report) if own else render(report, form, colour=colour, folded=folded)
        return text + render(report, "plugin") if plugin_lines and form is Format.TEXT else text

    print_out(rendered(on_stdout, colour=wants_colour(sys.stdout), folded=sys.stdout.isatty()))
    for form, path in in_files:
        write_file(on_disk(path), rendered(form).encode(errors="backslashreplace"))
    if Format.GITHUB in (formats or []) and (summary := os.environ.get("GITHUB_STEP_SUMMARY")):
        with open(summary, "a", encoding="utf-8") as stream:
            stream.write(rendered(Format.MARKDOWN))
    raise typer.Exit({"error": 2, "failed": 1}.get(report.status, 0))


def _outcome(work: Callable[[], Report]) -> Report:
    """Scripts read the report on exit 2 as well, so an error becomes one."""
    try:
        with progress_line():
            return work()
    except RestcompatError as error:
        return Report(error=error)
    except Exception as crash:
        if os.environ.get("RESTCOMPAT_DEBUG"):
            raise
        return Report(error=describe_crash(crash))


def _destinations(formats: Sequence[Format], outputs: Sequence[str]) -> tuple[Format, list[tuple[Format, str]]]:
    """Formats and outputs pair up in order. One format may be left over, for stdout."""
    if not formats:
        formats = [_BY_SUFFIX.get(os.path.splitext(path)[1].lower(), Format.TEXT) for path in outputs]
    if len(formats) > len(outputs):
        # Wherever they stand, these two are meant for the log.
        for_log = [form for form in formats if form in (Format.TEXT, Format.GITHUB)][:1]
        formats = [*(form for form in formats if form not in for_log), *for_log]
    pairs = list(zip(formats, [*outputs, "-"], strict=False))
    if len({os.path.abspath(path) for path in outputs}) < len(outputs):
        raise RestcompatError("two formats have the same --output; give each a file of its own")
    for_stdout = [form for form, path in pairs if path == "-"]
    if len(formats) not in (len(outputs), len(outputs) + 1) or len(for_stdout) > 1:
        raise RestcompatError("give each --format its own --output FILE; only one format can go to stdout")
    return (for_stdout or [Format.TEXT])[0], [(form, path) for form, path in pairs if path != "-"]
