"""A kind of change, declared once as data."""

from types import ModuleType
from typing import Any, NamedTuple

from restcompat.core.finding import Finding
from restcompat.core.levels import Impact
from restcompat.core.location import Location


class Rule(NamedTuple):
    id: str
    impact: Impact
    """The usual impact. A finding has another where the direction of the data decides."""
    message: str
    """A `str.format` template over the words given to `at`, and `old` and `new`."""
    why: str
    migrate: str = ""
    example: str = ""
    """One line that shows such a change, for `restcompat rules ID`."""
    cosmetic: bool = False
    """Nothing changes on the wire, so a patch release is enough."""
    wire_compatible: bool = False
    """Rest.li's level `wire_compatible` lets it through."""

    def at(
        self, where: Location, /, *, old: Any = None, new: Any = None, impact: Impact | None = None, **words: object
    ) -> Finding:
        """A finding of this rule. `old` and `new` are JSON values, and enter its fingerprint."""
        return Finding(
            rule=self.id,
            impact=impact or self.impact,
            subject=where.subject,
            message=self.message.format(old=old, new=new, **words),
            direction=where.direction,
            old=old,
            new=new,
            source=where.source(),
            declaration=self,
        )


def rules_in(*modules: ModuleType) -> list[Rule]:
    """Every rule that these `rules` modules declare, in the order written."""
    found = {value.id: value for module in modules for value in vars(module).values() if isinstance(value, Rule)}
    return list(found.values())
