"""One block of comparisons of templates (IREX 08, 5.1 stage 3)."""

from dataclasses import dataclass

import numpy as np

from irex.campaign.stages.worker import Worker, stored_timing
from irex.results.pairs import Mask, Pairs
from irex.results.store import Store
from irex.results.units import WHOLE_CALL, CellFailure, Compared
from irex.sdk.interface import Block, SdkAdapter


@dataclass(frozen=True, slots=True)
class MatchTask:
    key: str
    sdk: SdkAdapter
    pairs: Pairs
    enrollment_keys: tuple[str, ...]
    verification_keys: tuple[str, ...]
    weight: int

    def run(self, worker: Worker) -> None:
        genuine, impostor = self.pairs.masks()
        wanted = genuine | impostor
        enrolled = worker.templates(self.enrollment_keys)
        verified = worker.templates(self.verification_keys)
        block = worker.session(self.sdk).compare(verified, enrolled, wanted)
        skipped = 0
        if None in verified or None in enrolled:
            rows, columns = ([each is not None for each in side] for side in (verified, enrolled))
            skipped = block.scores.size - int(np.count_nonzero(wanted[rows][:, columns]))
        save_block(worker.store, self.key, genuine, wanted, block, skipped=skipped)


def save_block(
    store: Store,
    key: str,
    genuine: Mask,
    wanted: Mask,
    block: Block,
    *,
    skipped: int = 0,
    repeated: tuple[int, int] = (0, 0),
) -> None:
    if genuine.any():
        is_genuine = genuine[wanted]
        parts = [block.scores[is_genuine], block.scores[~is_genuine]]
    else:
        parts = [np.empty(0), block.scores]
    failures = [CellFailure(*cell, *failure) for cell, failure in block.failures.items()]
    failures += [CellFailure(WHOLE_CALL, n, *each) for n, each in enumerate(block.failed_calls)]
    log = Compared(
        failures,
        timing=stored_timing(block.timing),
        single_timing=stored_timing(block.single_timing),
        breaches=list(block.breaches),
        skipped=skipped,
        qualities=block.qualities and (list(block.qualities[0]), list(block.qualities[1])),
        repeated=repeated,
    )
    store.save(key, log, parts)
