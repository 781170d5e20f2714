"""What the check found, and where: in the pact and in the document."""

from typing import Any, NamedTuple

from restcompat.core.levels import Impact
from restcompat.core.rule import Rule
from restcompat.files.document import Steps
from restcompat.openapi.description import Description, Part
from restcompat.openapi.model import Operation
from restcompat.pact.check.schemas.problem import Problem
from restcompat.pact.contract.model import HttpInteraction, OtherInteraction, Pact


class Mismatch(NamedTuple):
    rule: Rule
    steps: Steps
    """From the interaction to `value`."""
    value: Any
    spec_steps: Steps
    """To what the document has in its place."""
    words: dict[str, object]
    """For the rule's message."""
    is_by_schema: bool = False


def mismatch(rule: Rule, steps: Steps, value: Any, demand: Part, /, **words: object) -> Mismatch:
    return Mismatch(rule, steps, value, demand.steps, words)


def missing(rule: Rule, steps: Steps, what: str, demand: Part) -> Mismatch:
    return mismatch(rule, steps, None, demand, what=what, complaint="is required, but missing")


def misfit(rule: Rule, steps: Steps, what: str, problem: Problem) -> Mismatch:
    words: dict[str, object] = {"what": what, "complaint": f"does not fit its schema: {problem}"}
    spec_steps = (*problem.part.steps, problem.keyword)
    return Mismatch(rule, (*steps, *problem.path), problem.value, spec_steps, words, is_by_schema=True)


class Result(NamedTuple):
    interaction: HttpInteraction
    operation: Operation | None
    mismatch: Mismatch

    @property
    def code(self) -> str:
        return self.mismatch.rule.id

    @property
    def is_error(self) -> bool:
        return self.mismatch.rule.impact is Impact.INCOMPATIBLE

    @property
    def message(self) -> str:
        return self.mismatch.rule.message.format(**self.mismatch.words)

    @property
    def location(self) -> str:
        """Such as `[root].interactions[0].response.body[2].id`. PactFlow writes a parameter's items as `id.2`."""
        steps = self.mismatch.steps
        inner = steps if steps[1] == "body" else tuple(map(str, steps))
        return location_of(("interactions", self.interaction.position, *inner))

    @property
    def summary(self) -> str:
        """One line, for can-i-deploy to show."""
        return f"{self.interaction.description}: {self.message} (at {self.location})"


class PactOutcome(NamedTuple):
    pact: Pact
    spec: Description
    results: tuple[Result, ...]

    @property
    def errors(self) -> list[Result]:
        return [result for result in self.results if result.is_error]

    @property
    def warnings(self) -> list[Result]:
        return [result for result in self.results if not result.is_error]

    def demand_of(self, result: Result) -> Any:
        """What the document has at the result's place, or at the nearest place that exists."""
        return self.spec.origin_of(result.mismatch.spec_steps).value if result.operation else None

    @property
    def success(self) -> bool:
        return not self.errors

    @property
    def unchecked(self) -> list[OtherInteraction]:
        """Messages and the like, of which an OpenAPI document says nothing."""
        return [interaction for interaction in self.pact.interactions if isinstance(interaction, OtherInteraction)]


def location_of(steps: Steps) -> str:
    return "[root]" + "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
