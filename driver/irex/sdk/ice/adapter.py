"""An ICE 2006 executable, behind the one interface. Targets enroll and queries verify."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, Self

import numpy as np

from irex.formats.ice.matrix import Sense
from irex.imaging.capture import SourceImage
from irex.sandbox.bundle import located
from irex.sandbox.limits import Failure
from irex.sandbox.program import program_confinement
from irex.sdk.ice.invocation import invoke
from irex.sdk.ice.participant import Participant, load_participant
from irex.sdk.interface import (
    Abilities,
    Block,
    Cells,
    Description,
    Entry,
    Operation,
    SdkAdapter,
    SdkSession,
)
from irex.sdk.timing import Timing

_ABILITIES = Abilities(
    comparison=Operation("ice_comparison", "comparison", "comparison"),
    block=Operation("ice_executable", "run of the executable", "run"),
    quality=True,
)


def open_executable(entry: Entry) -> SdkAdapter | None:
    if entry.table != "ice":
        return None
    path = located(entry.path, entry.base)
    found = load_participant(
        entry.name, path, entry.read, entry.private, entry.limits, entry.seconds
    )
    description = Description(
        "ICE 2006",
        found.confinement,
        found.readable,
        paths={
            "tree": str(found.tree.root),
            "executable": found.tree.executable,
            "readable": list(map(str, found.readable)),
            "seconds": found.seconds,
        },
        reversed_scores="its matrices may say D2 for similarities, or S2 for distances",
        diagnosis="tables/failures.csv",
    )
    return Executable(entry.name, found.digest, entry.limits, _ABILITIES, description, found)


@dataclass(frozen=True, eq=False)
class Executable(SdkAdapter):
    participant: Participant

    @property
    def identity(self) -> tuple[Any, ...]:
        digest, limits = super().identity
        return digest, self.participant.seconds, limits

    def start(self, scratch: Path) -> SdkSession:
        return _Session(self, scratch)

    def on_this_machine(self) -> Self:
        confinement = program_confinement(self.limits)
        return replace(self, description=replace(self.description, confinement=confinement))


@dataclass
class _Session(SdkSession):
    sdk: Executable
    scratch: Path

    def compare_images(
        self,
        verification: Sequence[SourceImage],
        enrollment: Sequence[SourceImage],
        wanted: Cells,
        sense: Sense | None,
    ) -> Block:
        """A sigset has one capture device, so each pair of sensors has a run of its own."""
        scores = np.full(wanted.shape, np.nan)
        failures: dict[tuple[int, int], Failure] = {}
        failed_runs, times = [], []
        qualities: list[list[float | None]] = [[None] * size for size in wanted.shape]
        for rows, columns in product(_by_sensor(verification), _by_sensor(enrollment)):
            if not (cells := wanted[np.ix_(rows, columns)]).any():
                continue
            shown = [enrollment[at] for at in columns], [verification[at] for at in rows]
            answer = invoke(self.sdk.participant, *shown, self.sdk.limits, self.scratch, sense)
            if isinstance(answer, Failure):
                detail = f"{answer.detail}; its {np.count_nonzero(cells):,} comparisons fail"
                failed_runs.append(Failure(answer.outcome, detail))
                continue
            sense = answer.sense
            times.append(answer.wall_ns)
            scores[np.ix_(rows, columns)] = found = answer.dissimilarities()
            for row, column in np.argwhere(np.isnan(found) & cells).tolist():
                failures[rows[row], columns[column]] = answer.why_failed(row, column)
            given = answer.query_qualities.scores, answer.target_qualities.scores
            for side, places, values in zip(qualities, (rows, columns), given, strict=True):
                for at, value in zip(places, values or (), strict=False):
                    side[at] = math.nan if value is None else value
        has_quality = any(value is not None for side in qualities for value in side)
        return Block(
            scores[wanted],
            Timing.of(times),
            failures,
            failed_runs,
            sense=sense,
            qualities=(qualities[0], qualities[1]) if has_quality else None,
        )


def _by_sensor(images: Sequence[SourceImage]) -> list[list[int]]:
    sensors = sorted({image.sensor for image in images})
    return [[at for at, image in enumerate(images) if image.sensor == each] for each in sensors]
