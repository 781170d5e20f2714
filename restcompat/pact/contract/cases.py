"""Names a pact's interactions for people."""

from collections import Counter
from collections.abc import Sequence

from restcompat.pact.contract.model import Interaction


def case_names(interactions: Sequence[Interaction]) -> list[str]:
    """Each one's description. Where two share one, their states tell them apart, or else their positions."""
    descriptions = Counter(interaction.description for interaction in interactions)
    names = [_with_states(each) if descriptions[each.description] > 1 else each.description for each in interactions]
    uses = Counter(names)
    return [
        name if name and uses[name] == 1 else f"{name} ({interaction.node.steps[0]}[{interaction.position}])".lstrip()
        for name, interaction in zip(names, interactions, strict=True)
    ]


def _with_states(interaction: Interaction) -> str:
    states = " and ".join(state.name for state in interaction.states)
    return f"{interaction.description}, given {states}" if states else interaction.description
