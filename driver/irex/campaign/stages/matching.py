"""Stage 3 of 5.1: one block of comparisons."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from irex.campaign.pairs import Pairs
from irex.campaign.store import Store
from irex.campaign.workshop import Workshop, call_facts
from irex.metrics.ladder import Scores
from irex.sandbox.limits import Failure
from irex.sdk import Sdk

# The parts of a unit of scores. Each lists its cells row by row; NaN is a failure.
GENUINE, IMPOSTOR = 0, 1


@dataclass(frozen=True, slots=True)
class MatchTask:
    key: str
    sdk: Sdk
    pairs: Pairs
    enrollment_keys: tuple[str, ...]
    verification_keys: tuple[str, ...]
    weight: int

    def run(self, workshop: Workshop) -> None:
        store, session = workshop.store, workshop.session(self.sdk)
        genuine, impostor = self.pairs.masks()
        enrolled = workshop.templates(self.enrollment_keys)
        verified = workshop.templates(self.verification_keys)
        matches = session.match(verified, enrolled, genuine | impostor)
        facts = call_facts(session, matches.timing)
        save_block(store, self.key, self.pairs, matches.scores, matches.failures, facts)


def save_block(
    store: Store,
    key: str,
    pairs: Pairs,
    scores: Scores,
    failures: Mapping[tuple[int, int], Failure],
    facts: dict[str, Any],
) -> None:
    """`scores` are those of the genuine and impostor cells together, row by row."""
    genuine, impostor = pairs.masks()
    if genuine.any():
        is_genuine = genuine[genuine | impostor]
        parts = [scores[is_genuine], scores[~is_genuine]]
    else:
        parts = [np.empty(0), scores]
    rows = [[*place, *failure] for place, failure in failures.items()]
    store.save(key, facts | {"failures": rows}, parts)
