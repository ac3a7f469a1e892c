"""Repeat a few stored calls in a fresh host, to catch an SDK that keeps state (7.4.6)."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from irex.campaign.design.images import Chunk
from irex.campaign.stages.matching import MatchTask
from irex.campaign.stages.production import Production
from irex.campaign.stages.templates import Extraction
from irex.campaign.stages.worker import Worker
from irex.results.units import GENUINE, IMPOSTOR, Produced, Repeats
from irex.sandbox.limits import FAULTS
from irex.sdk.interface import SdkAdapter

REPEATED_CHUNKS = 4
_REPEATED_PAIRS = 8
_ONE_CELL = np.ones((1, 1), bool)


@dataclass(frozen=True, slots=True)
class RepeatsTask:
    """Takes each chunk's last image, whose call had the longest history behind it."""

    key: str
    sdk: SdkAdapter
    productions: tuple[tuple[Chunk, Production], ...]
    extractions: tuple[tuple[Chunk, Extraction], ...]
    block: MatchTask | None
    weight: int = 1

    def run(self, worker: Worker) -> None:
        store, session, abilities = worker.store, worker.session(self.sdk), self.sdk.abilities
        session.restart()
        same: dict[str, list[bool]] = defaultdict(list)
        for chunk, production in reversed(self.productions):
            stored = store.read(production.log_key, Produced).fingerprints[-1]
            if stored not in FAULTS:
                kind, captures = production.kind, [chunk.images[-1].capture()]
                (again,) = session.produce(kind, captures, production.polar_samples).results
                same[abilities.records[kind].name].append(again.fingerprint == stored)
        for chunk, extraction in reversed(self.extractions):
            if (template := store.load(extraction.key).blobs()[-1]) is not None:
                sample = (chunk.images[-1].capture().record(),)
                (made,) = session.make_templates(extraction.role, [sample]).results
                same[extraction.operation.name].append(made == template)
        if self.block and abilities.comparison:
            same[abilities.comparison.name] += _repeated_matches(self.block, worker)
        counts = {name: (each.count(False), len(each)) for name, each in same.items()}
        store.save(self.key, Repeats(counts))


def _repeated_matches(block: MatchTask, worker: Worker) -> Iterator[bool]:
    unit, session = worker.store.load(block.key), worker.session(block.sdk)
    enrolled = worker.templates(block.enrollment_keys)
    verified = worker.templates(block.verification_keys)
    # One call for many pairs may add up in another order than one for a single pair.
    rounding = 1e-4 if block.sdk.abilities.block else 0
    for which, mask in zip((GENUINE, IMPOSTOR), block.pairs.masks(), strict=True):
        scores, cells = unit.array(which), np.flatnonzero(mask)
        for place in range(scores.size - 1, -1, -max(1, scores.size // _REPEATED_PAIRS)):
            row, column = divmod(int(cells[place]), mask.shape[1])
            if not math.isnan(scores[place]):
                (again,) = session.compare([verified[row]], [enrolled[column]], _ONE_CELL).scores
                yield math.isclose(again, scores[place], rel_tol=rounding, abs_tol=rounding)
