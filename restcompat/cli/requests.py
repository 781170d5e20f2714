"""Turns the shared flags into what the workflow takes."""

from restcompat.cli.options import FailOn
from restcompat.workflow.levels import callers_level
from restcompat.workflow.plan import Request
from restcompat.workflow.properties import flag_properties


def request_from(
    project: str,
    targets: list[str] | None,
    level: str | None,
    assignments: list[str] | None,
    fail_on: FailOn,
    against: str | None = None,
) -> Request:
    properties = flag_properties(assignments or [])
    return Request(
        project, targets or [], callers_level(level, properties), properties, against, fail_on is FailOn.RISKY
    )
