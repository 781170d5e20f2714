"""Decides, for each target, what is compared with what and how strictly."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from restcompat.files.tree import File
from restcompat.language import Target
from restcompat.workflow.config import Policy, Project
from restcompat.workflow.levels import ChosenLevel, for_pull_request, strictest_of
from restcompat.workflow.project import chosen_names

if TYPE_CHECKING:
    from restcompat.workflow.baseline import Baseline


class Request(NamedTuple):
    """What the user asked for."""

    project: str | os.PathLike[str] = "."
    targets: Sequence[str] = ()
    level: ChosenLevel | None = None
    """Outranks the project's own."""
    properties: Mapping[str, str] = {}
    against: str | None = None
    fail_on_risky: bool = False


class Step(NamedTuple):
    """One target's part of a run."""

    name: str
    current: Target | None
    """None for a target that only the base has."""
    published: Target
    """The target whose canonical files are the old side."""
    level: ChosenLevel
    policies: Sequence[Policy]
    generated: File | None = None


def plan_steps(request: Request, project: Project) -> list[Step]:
    entries = [project.targets[name] for name in chosen_names(request.targets, project.targets)]
    return [
        Step(target.name, target, target, request.level or project.level_for(policy), [policy], generated)
        for target, generated, policy in entries
    ]


def plan_steps_against(request: Request, project: Project, baseline: "Baseline") -> list[Step]:
    steps = []
    for name in chosen_names(request.targets, {**project.targets, **baseline.counterparts}):
        head, base = project.targets.get(name), baseline.counterparts.get(name)
        head_policy = head.policy if head else project.policy
        level, policies = request.level or project.level_for(head_policy), [head_policy]
        if baseline.project:
            # A pull request must not be able to switch off its own check.
            base_policy = base.policy if base else baseline.project.policy
            level = request.level or strictest_of([level, baseline.project.level_for(base_policy)])
            policies.append(base_policy)
        if base:
            published = base.target
        else:
            today = project.targets[name].target
            published = today._replace(root=baseline.root, canonical=baseline.version_of(today.canonical))
        current, generated = (head.target, head.generated) if head else (None, None)
        steps.append(Step(name, current, published, for_pull_request(level), policies, generated))
    return steps
