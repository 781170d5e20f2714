"""Names a pact's interactions for people."""

from collections import Counter

from restcompat.pact.contract.model import Interaction, Pact


def case_names(pact: Pact) -> dict[int, str]:
    """Each HTTP interaction's description, by position. Where two share one, state or position tells them apart."""
    interactions = pact.http_interactions
    descriptions = Counter(interaction.description for interaction in interactions)
    names = {
        interaction.position: _with_states(interaction)
        if descriptions[interaction.description] > 1
        else interaction.description
        for interaction in interactions
    }
    uses = Counter(names.values())
    return {
        position: name if name and uses[name] == 1 else f"{name} (interactions[{position}])".lstrip()
        for position, name in names.items()
    }


def _with_states(interaction: Interaction) -> str:
    states = " and ".join(state.name for state in interaction.states)
    return f"{interaction.description}, given {states}" if states else interaction.description
