"""The interactions of the pacts that a target names."""

from collections.abc import Iterable
from typing import NamedTuple

from restcompat.files.tree import File
from restcompat.pact.contract.cases import case_names
from restcompat.pact.contract.model import HttpInteraction
from restcompat.pact.contract.reader import read_pacts


class Sample(NamedTuple):
    consumer: str
    case: str
    interaction: HttpInteraction


def read_samples(pact_files: Iterable[File]) -> list[Sample]:
    return [
        Sample(pact.consumer, case, interaction)
        for pact in read_pacts(pact_files)
        for case, interaction in zip(case_names(pact.http_interactions), pact.http_interactions, strict=True)
    ]
