"""Calls into one Python matcher: templates, and blocks of comparisons at once or one by one."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from irex.sandbox.limits import MEMORY, Failure
from irex.sdk.conduct import breaches_of
from irex.sdk.interface import Batch, Block, Breach, Cells, Role, Sample, SdkSession
from irex.sdk.python import exchanges
from irex.sdk.python.exchanges import Places, Singles, Templates, Timed
from irex.sdk.python.loader import Loader
from irex.sdk.timing import Timing

# Where in a block its checked cells lie, beside the best and the worst. No two steps are alike,
# so that they fall in unrelated rows and columns.
_CHECKED_AT = (0.0, 0.271, 0.618, 1.0)
_ROUNDING = 1e-4
_NEAR_ZERO = 1e-6


def allowed_rounding(scores: NDArray[np.float64]) -> list[float]:
    """For each score. A small one may be a difference, so it is allowed what a typical one is."""
    sizes = np.abs(scores).tolist()
    typical = statistics.median_low([each for each in sizes if math.isfinite(each)] or [0])
    return [_ROUNDING * max(typical, each) + min(_NEAR_ZERO, typical / 100) for each in sizes]


class Session(SdkSession):
    """`gives_copies` once the matcher has been seen to change the templates that it compares."""

    def __init__(self, loader: Loader) -> None:
        self.loader, self.gives_copies = loader, False

    def restart(self) -> None:
        self.loader.restart()

    def close(self) -> None:
        self.loader.close()

    def breaches(self) -> list[Breach]:
        return breaches_of(self.loader.take_conduct())

    def make_templates(self, role: Role, samples: Sequence[Sample]) -> Batch[bytes | Failure]:
        records = [record for (record,) in samples]
        calls = self.loader.each(records, partial(exchanges.templates, self.loader, role))
        made = [each.result if isinstance(each, Timed) else each for each in calls]
        if any(isinstance(each, Failure) for each in made):
            self.loader.check_machine()
        timing = Timing.of(each.ns for each in calls if isinstance(each, Timed))
        return Batch(made, timing, self.breaches())

    def compare(
        self,
        verification: Sequence[bytes | None],
        enrollment: Sequence[bytes | None],
        wanted: Cells,
    ) -> Block:
        sides = [[each for each in side if each is not None] for side in (verification, enrollment)]
        if (len(sides[0]), len(sides[1])) == wanted.shape:
            return self._compare(sides[0], sides[1], wanted)
        rows, columns = (
            np.array([each is not None for each in side], bool)
            for side in (verification, enrollment)
        )
        block = self._compare(sides[0], sides[1], wanted[rows][:, columns])
        scores = np.full(np.count_nonzero(wanted), np.nan)
        scores[(rows[:, None] & columns)[wanted]] = block.scores
        row_of, column_of = np.flatnonzero(rows).tolist(), np.flatnonzero(columns).tolist()
        failures = {(row_of[r], column_of[c]): each for (r, c), each in block.failures.items()}
        return replace(block, scores=scores, failures=failures)

    def _compare(self, verification: Templates, enrollment: Templates, wanted: Cells) -> Block:
        def work() -> Block:
            self.loader.live_host()
            if self.loader.loaded.many:
                return self._at_once(verification, enrollment, wanted)
            return self.one_by_one(verification, enrollment, *np.nonzero(wanted))

        block = self.loader.undisturbed(work)
        if block.failures or block.failed_calls:
            self.loader.check_machine()
        return replace(block, breaches=[*block.breaches, *self.breaches()])

    def _at_once(self, verification: Templates, enrollment: Templates, wanted: Cells) -> Block:
        """`compare` has the last word: on a block that fails, and on a cell without a number."""
        failed = []
        if np.count_nonzero(wanted) > 1:
            block = self._checked_matrix(verification, enrollment, wanted)
            if isinstance(block, Block):
                return block
            failed.append(block)
        block = self.one_by_one(verification, enrollment, *np.nonzero(wanted))
        return Block(block.scores, Timing(), block.failures, failed, block.timing)

    def _checked_matrix(
        self, verification: Templates, enrollment: Templates, wanted: Cells
    ) -> Block | Failure:
        def singly(places: Places) -> Block:
            cells = places if whole else np.flatnonzero(wanted)[places]
            return self.one_by_one(verification, enrollment, *np.divmod(cells, wanted.shape[1]))

        step = partial(exchanges.matrix, self.loader, verification, enrollment)
        first = self.loader.attempt(step)
        call = first if isinstance(first, Timed) else self.loader.second_try(first, step)
        matrix = call.result if isinstance(call, Timed) else call
        if isinstance(matrix, Failure):
            return matrix
        assert isinstance(call, Timed)
        given = matrix.ravel() if (whole := bool(wanted.all())) else matrix[wanted]
        extremes = [int(given.argmin()), int(given.argmax())]  # NaN, if any score is.
        scores, timing = given.astype(np.float64), Timing.of([call.ns])
        spread = (round(share * (scores.size - 1)) for share in _CHECKED_AT)
        checked = np.array(sorted({*extremes, *spread}))
        checked = checked[np.isfinite(scores[checked])]
        if fault := self._disagreement(scores[checked], singly(checked)):
            return fault
        if np.isfinite(scores[extremes]).all():
            return Block(scores, timing)
        rest = singly(lacking := np.flatnonzero(~np.isfinite(scores)))
        scores[lacking] = rest.scores
        return Block(scores, timing, rest.failures, single_timing=rest.timing)

    def _disagreement(self, at_once: NDArray[np.float64], singly: Block) -> Failure | None:
        sign = -1 if self.loader.loaded.sense == "similarity" else 1
        pairs = zip(
            at_once.tolist(), singly.scores.tolist(), allowed_rounding(at_once), strict=True
        )
        for many, one, allowed in pairs:
            if not abs(many - one) <= allowed:
                failure = next(iter(singly.failures.values()), None)
                said = f"failed: {failure}" if np.isnan(one) else f"gave {sign * one:.7g}"
                return Failure("disagreement", f"it gave {sign * many:.7g} where compare {said}")
        return None

    def one_by_one(
        self, verification: Templates, enrollment: Templates, rows: Places, columns: Places
    ) -> Block:
        """The scores of these cells, by `compare`."""
        cells = np.ascontiguousarray(rows, np.int64), np.ascontiguousarray(columns, np.int64)
        work = self._through(Singles(verification, enrollment, *cells, self.gives_copies))
        if not work.intact:  # Later calls saw what earlier ones had made of the templates.
            self.gives_copies = True
            work = self._through(Singles(verification, enrollment, *cells, True))
        scores, failures = work.scores, work.failures
        for at in np.flatnonzero(~np.isfinite(scores)).tolist():
            failures.setdefault(at, Failure("invalid score", repr(float(scores[at]))))
        if self.loader.loaded.sense == "similarity":
            np.subtract(0.0, scores, out=scores)
        scores[list(failures)] = np.nan
        by_cell = {(int(rows[at]), int(columns[at])): failures[at] for at in sorted(failures)}
        return Block(scores, Timing.of(work.times[work.times >= 0]), by_cell)

    def _through(self, work: Singles) -> Singles:
        """Make every call. A host's death costs the one that it was in."""
        loader, size = self.loader, work.rows.size
        start, step = 0, size
        while start < size:
            stop = min(start + step, size)
            death = loader.attempt(partial(exchanges.singles, loader, work, start, stop))
            if death and death.failure.outcome == MEMORY and stop - start > 1:
                step = 1  # That is noticed some calls late, so go back and look after each.
                work.failures = {at: each for at, each in work.failures.items() if at < start}
                continue
            if death:
                at = min(start + exchanges.returned(work.times[start:stop]), stop - 1)
                work.failures.pop(at, None)
                alone = partial(exchanges.singles, loader, work, at, stop := at + 1)
                if failure := loader.second_try(death, alone):
                    work.failures[at], work.times[at] = failure, -1
            start = stop
        return work
