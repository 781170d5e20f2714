"""One edit, and what it means."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from restcompat.core.levels import Impact
from restcompat.core.location import Direction, Source

if TYPE_CHECKING:
    from restcompat.core.rule import Rule


class Witness(NamedTuple):
    """A whole body or parameter value that one version admits and the other refuses."""

    direction: Direction
    value: Any


class Consumer(NamedTuple):
    """A consumer whose pact a finding breaks."""

    name: str
    interactions: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One difference between two contracts. Its public attributes are the keys of the JSON report."""

    rule: str
    impact: Impact
    subject: str
    message: str
    target: str = ""
    direction: Direction | None = None
    old: Any = field(default=None, hash=False)
    new: Any = field(default=None, hash=False)
    used_by: tuple[str, ...] = ()
    source: Source | None = None
    witness: Witness | None = field(default=None, hash=False)
    consumers: tuple[Consumer, ...] | None = None
    """None where the target names no pacts; empty where no known consumer is affected."""
    reason: str | None = None
    """Why this break was accepted."""
    case: str | None = field(default=None, repr=False)
    """The case of its target, such as a pact interaction, that this finding belongs to."""
    declaration: "Rule" = field(repr=False, compare=False)

    @property
    def accepted(self) -> bool:
        return self.reason is not None

    @cached_property
    def fingerprint(self) -> str:
        """Names this exact change. Users store it, so the recipe never changes."""
        from hashlib import sha256

        identity = [self.target, self.rule, self.subject, self.direction, self.old, self.new]
        return sha256(json.dumps(identity, sort_keys=True, separators=(",", ":")).encode()).hexdigest()[:16]
