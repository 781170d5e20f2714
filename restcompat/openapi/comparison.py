"""The changes between two descriptions."""

from restcompat.core.finding import Finding
from restcompat.openapi.description import Description


def compare(old: Description, new: Description) -> list[Finding]:
    """One finding for each edit, and at least one if the snapshots differ. Call it inside `with_deep_stack`."""
    raise NotImplementedError
