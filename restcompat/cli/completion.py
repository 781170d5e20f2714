"""What the shell offers for an argument."""

from restcompat.core.errors import RestcompatError
from restcompat.core.levels import Level


def levels() -> list[str]:
    return [level.value for level in reversed(Level)]


def targets() -> list[str]:
    from restcompat.workflow.project import configured_project, project_folder

    try:
        project = configured_project(project_folder("."))
    except RestcompatError:
        return []
    return list(project.targets) if project else []


def rule_ids() -> list[str]:
    from restcompat.workflow.catalogue import all_rules

    return list(all_rules())
