"""Names for what a contract says, whatever its layout. The store keeps them, so the recipes never change."""

import json
from hashlib import sha256
from typing import Any

from restcompat.pact.contract.model import Pact


def pact_digest(pact: Pact) -> str:
    """Leaves out the order of the interactions, and metadata such as the version of the library that wrote them."""
    interactions = sorted(_canonical(interaction.node.value) for interaction in pact.interactions)
    return digest_of([pact.consumer.strip(), pact.provider.strip(), pact.version, interactions])


def digest_of(value: Any) -> str:
    return sha256(_canonical(value).encode()).hexdigest()


def _canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))
