"""One module per output format, each from a Report alone."""

from importlib import import_module

from restcompat.core.report import Report


def render(report: Report, form: str, *, colour: bool = False, folded: bool = False) -> str:
    """`colour` and `folded` are for text on a terminal."""
    renderer = import_module(f"{__name__}.{form}_report").render
    return str(renderer(report, colour=colour, folded=folded) if form == "text" else renderer(report))
