"""The interactions behind one base URL, and the choice among them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from restcompat.core.values import quoted
from restcompat.json_schema.patterns import SlowPatternError
from restcompat.pact.matching.actual import ActualRequest
from restcompat.pact.matching.time_limit import check_time
from restcompat.pact.matching.timed_pattern import TimedPattern
from restcompat.pact.stub.clues import path_clues, request_clues
from restcompat.pact.stub.controls import Controls, bad_state_pattern, state_pattern
from restcompat.pact.stub.index import build_index
from restcompat.pact.stub.interactions import Stubbed
from restcompat.pact.stub.reply import Reply, mismatch_reply

MAX_MISMATCHES = 100


class Catalogue:
    def __init__(self, interactions: Sequence[Stubbed]) -> None:
        self.interactions = interactions
        requests = list(enumerate(interaction.request for interaction in interactions))
        self._by_request = build_index([(position, list(request_clues(request))) for position, request in requests])
        self._by_path = build_index([(position, list(path_clues(request))) for position, request in requests])

    def answer(self, request: ActualRequest, controls: Controls, base_url: str) -> Reply:
        try:
            for interaction in self._eligible(self._by_request.candidates(request), controls):
                if not any(_mismatches(interaction, request, controls)):
                    response = interaction.response
                    return response if isinstance(response, Reply) else response(base_url)
            return self._explain(request, controls)
        except SlowPatternError as error:
            return mismatch_reply([str(error)], str(error))

    def _eligible(self, positions: Iterable[int], controls: Controls) -> Iterator[Stubbed]:
        """In the order in which they are tried."""
        interactions = map(self.interactions.__getitem__, positions)
        if controls.state is None:
            return interactions
        return _in_state(list(interactions), state_pattern(controls.state), controls)

    def _explain(self, request: ActualRequest, controls: Controls) -> Reply:
        """The closest is the first with the fewest mismatches. A fitting path, then method, counts for more."""
        same_path = [
            interaction
            for interaction in self._eligible(self._by_path.candidates(request), controls)
            if interaction.request.has_path(request.path)
        ]
        same_route = [interaction for interaction in same_path if interaction.request.method == request.method]
        closest = None
        fewest: list[str] = []
        for interaction in same_route or same_path or self._eligible(range(len(self.interactions)), controls):
            found = list(islice(_mismatches(interaction, request, controls), len(fewest) or MAX_MISMATCHES))
            if closest is None or len(found) < len(fewest):
                closest, fewest = interaction, found
            if len(fewest) == 1:
                break
        if closest:
            return mismatch_reply(fewest, f"no match; the closest is {quoted(closest.description)}: {fewest[0]}")
        if self.interactions:
            cause = f"no interaction has a provider state that matches {quoted(controls.state)}"
        else:
            cause = "no HTTP interaction is served at this URL"
        return mismatch_reply([cause], cause)


def _mismatches(interaction: Stubbed, request: ActualRequest, controls: Controls) -> Iterator[str]:
    check_time()
    return interaction.request.mismatches(request, with_authorization=controls.authorization_header is not None)


def _in_state(interactions: Sequence[Stubbed], pattern: TimedPattern, controls: Controls) -> Iterator[Stubbed]:
    if controls.include_empty_states:
        yield from (interaction for interaction in interactions if not interaction.states)
    try:
        yield from (interaction for interaction in interactions if any(map(pattern.search, interaction.states)))
    except SlowPatternError as error:
        raise bad_state_pattern(str(error)) from None
