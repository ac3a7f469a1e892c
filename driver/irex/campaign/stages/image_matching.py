"""The work of an SDK that compares images without giving out templates: its trial, and a block."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irex.campaign.stages.matching import save_block
from irex.campaign.stages.worker import Worker
from irex.imaging.capture import SourceImage
from irex.metrics.ladder import Scores
from irex.results.pairs import Mask, Pairs
from irex.results.units import Trial, TrialFailure
from irex.sdk.interface import Block, SdkAdapter, SdkSession

_TRIAL_RUNS = 4
_REPEATED_SIDE = 3
_ROUNDING = 1e-5  # Scores may be 32-bit floats, summed in another order.


@dataclass(frozen=True, slots=True)
class ImageTrialTask:
    """Stores what `TrialTask` does, and the sense that all later blocks must have.

    The calls share no image, so one bad image cannot end an SDK. None is square, so a transposed
    matrix shows.
    """

    key: str
    sdk: SdkAdapter
    images: tuple[SourceImage, ...]
    weight: int = 1

    def run(self, worker: Worker) -> None:
        runs = max(1, min(_TRIAL_RUNS, len(self.images) // 2))
        faults = []
        for group in (self.images[start::runs] for start in range(runs)):
            wanted = np.ones((len(group) - 1, len(group)), bool)
            block = worker.session(self.sdk).compare_images(group[1:], group, wanted, None)
            if not np.isnan(block.scores).all():
                worker.store.save(self.key, Trial({}, block.sense))
                return
            if block.failed_calls:
                faults.append(TrialFailure([], *block.failed_calls[0]))
            else:
                first = next(iter(block.failures.values()), "no score")
                faults.append(TrialFailure([], "bad matrix", f"no cell is usable: {first}"))
        operation = self.sdk.abilities.block or self.sdk.abilities.comparison
        assert operation
        worker.store.save(self.key, Trial({operation.name: faults}))


@dataclass(frozen=True, slots=True)
class ImageMatchTask:
    key: str
    sdk: SdkAdapter
    trial_key: str
    pairs: Pairs
    enrollment: Sequence[SourceImage]
    verification: Sequence[SourceImage]
    weight: int

    def run(self, worker: Worker) -> None:
        session, sense = worker.session(self.sdk), worker.store.read(self.trial_key, Trial).sense
        genuine, impostor = self.pairs.masks()
        wanted = genuine | impostor
        block = session.compare_images(self.verification, self.enrollment, wanted, sense)
        repeated = self._repeat(session, wanted, block)
        save_block(worker.store, self.key, genuine, wanted, block, repeated=repeated)

    def _repeat(self, session: SdkSession, wanted: Mask, block: Block) -> tuple[int, int]:
        """Compare a few images again without the rest. An SDK that normalises its scores over
        the block gives others then, and its figures depend on how the corpus is cut up.
        """
        scores: Scores = np.full(wanted.shape, np.nan)
        scores[wanted] = block.scores
        rows = np.flatnonzero(~np.isnan(scores).all(axis=1))[-_REPEATED_SIDE:]
        columns = np.flatnonzero(~np.isnan(scores[rows]).all(axis=0))[:_REPEATED_SIDE]
        if not rows.size:
            return 0, 0
        before = scores[np.ix_(rows, columns)]
        scored = ~np.isnan(before)
        sides = [self.verification[at] for at in rows], [self.enrollment[at] for at in columns]
        again = session.compare_images(*sides, scored, block.sense)
        if again.failed_calls:
            return 0, 0
        same = np.isclose(
            again.scores, before[scored], rtol=_ROUNDING, atol=_ROUNDING * np.nanstd(scores)
        )
        return int(np.count_nonzero(~same)), same.size
