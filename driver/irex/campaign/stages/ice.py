"""An ICE executable's work in a campaign: its trial, and one block of comparisons."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from irex.campaign.images import Image
from irex.campaign.pairs import Pairs
from irex.campaign.stages.matching import save_block
from irex.campaign.workshop import Workshop, machine_type
from irex.formats.ice.matrix import Sense
from irex.sandbox.limits import Failure
from irex.sdk.ice.invocation import BAD_MATRIX, Answer, invoke
from irex.sdk.ice.participant import Participant
from irex.sdk.ice.staging import Exhibit
from irex.sdk.timing import Timing

# What the tables call a run of the executable, and one cell of its matrix.
RUN, COMPARISON = "ice_executable", "ice_comparison"
# The row of a block's failure that is a whole run's. Its column numbers the run.
WHOLE_RUN = -1
_TRIAL_RUNS = 4


def _invoke(
    participant: Participant,
    targets: Sequence[Image],
    queries: Sequence[Image],
    workshop: Workshop,
    sense: Sense | None = None,
) -> Answer | Failure:
    sides = ([_exhibit(image) for image in side] for side in (targets, queries))
    return invoke(
        participant, next(sides), next(sides), workshop.limits, workshop.store.scratch, sense
    )


def _exhibit(image: Image) -> Exhibit:
    return Exhibit(image.content, image.eye, image.sensor, lambda: image.raster().pixels)


@dataclass(frozen=True, slots=True)
class IceTrialTask:
    """Stores what `TrialTask` does, and the sense that all later matrices must have.

    The runs share no image, so one bad image cannot end a participant. None is square, so a
    transposed matrix shows.
    """

    key: str
    participant: Participant
    images: tuple[Image, ...]
    weight: int = 1

    def run(self, workshop: Workshop) -> None:
        runs = max(1, min(_TRIAL_RUNS, len(self.images) // 2))
        faults: list[Any] = []
        for group in (self.images[start::runs] for start in range(runs)):
            answer = _invoke(self.participant, group, group[1:], workshop)
            if isinstance(answer, Answer):
                if not np.isnan(answer.dissimilarities()).all():
                    workshop.store.save(self.key, {"given_up": {}, "sense": answer.sense})
                    return
                answer = Failure(BAD_MATRIX, f"no cell is usable: {answer.why_failed(0, 0)}")
            faults.append([[], *answer])
        workshop.store.save(self.key, {"given_up": {RUN: faults}})


@dataclass(frozen=True, slots=True)
class IceMatchTask:
    """Targets enroll and queries verify. A sigset has one capture device, so each pair of
    sensors in the block has a run of its own.
    """

    key: str
    participant: Participant
    trial_key: str
    pairs: Pairs
    targets: Sequence[Image]
    queries: Sequence[Image]
    weight: int

    def run(self, workshop: Workshop) -> None:
        sense = workshop.store.load(self.trial_key).facts["sense"]
        wanted = np.logical_or(*self.pairs.masks())
        scores = np.full(wanted.shape, np.nan)
        failures: dict[tuple[int, int], Failure] = {}
        times = []
        parts = [(r, c) for r in _by_sensor(self.queries) for c in _by_sensor(self.targets)]
        for number, (rows, columns) in enumerate(parts):
            if not (cells := wanted[np.ix_(rows, columns)]).any():
                continue
            targets, queries = [self.targets[c] for c in columns], [self.queries[r] for r in rows]
            answer = _invoke(self.participant, targets, queries, workshop, sense)
            if isinstance(answer, Failure):
                detail = f"{answer.detail}; its {np.count_nonzero(cells):,} comparisons fail"
                failures[WHOLE_RUN, number] = Failure(answer.outcome, detail)
                continue
            times.append(answer.wall_ns)
            scores[np.ix_(rows, columns)] = found = answer.dissimilarities()
            for row, column in np.argwhere(np.isnan(found) & cells).tolist():
                failures[rows[row], columns[column]] = answer.why_failed(row, column)
        facts = {"timing": {machine_type(): Timing.of(times).to_json()}, "blocked": []}
        save_block(workshop.store, self.key, self.pairs, scores[wanted], failures, facts)


def _by_sensor(images: Sequence[Image]) -> list[list[int]]:
    sensors = sorted({image.sensor for image in images})
    return [[at for at, image in enumerate(images) if image.sensor == each] for each in sensors]
