"""The driver's side of each call into a matcher. host/calls.py has the other."""

import bisect
import json
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from irex.formats import Eye, Record, Sensor
from irex.sandbox.arena import Arena
from irex.sandbox.host import Host
from irex.sandbox.limits import Failure
from irex.sdk.interface import Role
from irex.sdk.python.host.templates import MOST_BYTES
from irex.sdk.python.loader import Loader, parsed

Places = NDArray[np.int64]
Templates = Sequence[bytes]

_MOST_WORDS = 1 << 14
_IMAGES_AT_ONCE = 32
_BLOCK_SECONDS_A_PAIR = 0.001
_EYES = {int(Eye.LEFT): "left", int(Eye.RIGHT): "right"}
_SENSORS = {int(each): each.name for each in Sensor} | {int(Sensor.UNKNOWN): "unknown"}


class _Answer(BaseModel):
    ns: Annotated[int, Field(ge=0, lt=2**63)] = 0
    failure: Failure | None = None
    cell: int | None = None
    intact: bool = True
    dtype: Literal["float32", "float64"] = "float64"


class Timed(NamedTuple):
    """What a call that returned gave, and how long it took."""

    result: Any
    ns: int


@dataclass
class Singles:
    """Comparisons to make one by one, and what came of them. A time under 0 is of no return."""

    verification: Templates
    enrollment: Templates
    rows: Places
    columns: Places
    copies: bool
    failures: dict[int, Failure] = field(default_factory=dict)
    intact: bool = True  # Whether the matcher left the templates as they were.

    def __post_init__(self) -> None:
        self.scores = np.full(self.rows.size, np.nan)
        self.times = np.full(self.rows.size, -1, np.int64)


def _receive(loader: Loader, host: Host, seconds: float, *more: Any) -> tuple[_Answer, bytes]:
    line, _, content = host.receive(seconds, *more).partition(b"\n")
    answer = parsed(_Answer, line)
    if answer.failure:
        answer.failure = Failure(*map(loader.reworded, answer.failure))
    return answer, content


def templates(loader: Loader, role: Role, host: Host, records: Sequence[Record]) -> Iterator[Timed]:
    records = records[:_IMAGES_AT_ONCE]
    places = loader.arena.hold([record.pixels().reshape(-1).data for record in records])
    images = [
        {
            "place": place,
            "shape": record.shape,
            "role": role,
            "eye": _EYES.get(record.eye, "unknown"),
            "sensor": _SENSORS.get(record.sensor, f"0x{record.sensor:04X}"),
        }
        for record, place in zip(records, places, strict=True)
    ]
    host.send(json.dumps({"call": "template", "images": images}).encode())
    for _ in records:
        answer, made = _receive(loader, host, loader.limits.call_seconds, MOST_BYTES + _MOST_WORDS)
        yield Timed(answer.failure or made, answer.ns)


def _hold(arena: Arena, sides: Sequence[Templates], spare: int, *more: memoryview) -> list[Any]:
    """For each side the places of its templates, end to end, and of their sizes. Then of `more`."""
    sizes = [np.fromiter(map(len, side), np.int64, len(side)) for side in sides]
    totals = [int(each.sum()) for each in sizes]
    places = arena.hold([*(each.data for each in sizes), *more], spare + sum(totals))
    arena.memory.seek(spare)
    deque(map(arena.memory.write, chain(*sides)), 0)  # Joining them first would copy them twice.
    joined = (spare, totals[0]), (spare + totals[0], totals[1])
    return [list(zip(joined, places, strict=False)), *places[2:]]


def matrix(loader: Loader, verification: Templates, enrollment: Templates, host: Host) -> Timed:
    """One call of `compare_many`. The matrix lies in the shared memory, until the next call."""
    size = len(verification) * len(enrollment)
    (sides,) = _hold(loader.arena, (verification, enrollment), 8 * size)
    request = {"call": "compare_many", "sides": sides, "scores": (0, 8 * size)}
    host.send(json.dumps(request).encode())
    seconds = loader.limits.call_seconds + _BLOCK_SECONDS_A_PAIR * size
    answer, _ = _receive(loader, host, seconds, _MOST_WORDS)
    scores = np.frombuffer(loader.arena.memory, answer.dtype, size).reshape(len(verification), -1)
    return Timed(answer.failure or scores, answer.ns)


def singles(loader: Loader, work: Singles, start: int, stop: int, host: Host) -> None:
    """Calls of `compare`. What was done is in `work`, even if the host dies."""
    sides, cells = [work.verification, work.enrollment], [work.rows, work.columns]
    cells, size = [each[start:stop] for each in cells], stop - start
    if size < max(map(len, sides)):  # Then few of the templates are needed.
        sides = [
            [side[at] for at in each.tolist()] for side, each in zip(sides, cells, strict=True)
        ]
        cells = [np.arange(size)] * 2
    places = _hold(loader.arena, sides, 16 * size, *(each.data for each in cells))
    scores = np.frombuffer(loader.arena.memory, np.float64, size)
    times = np.frombuffer(loader.arena.memory, np.int64, size, 8 * size)
    scores[:], times[:] = np.nan, -1
    request = {
        "call": "compare",
        "sides": places[0],
        "cells": places[1:],
        "scores": (0, 8 * size),
        "times": (8 * size, 8 * size),
        "copies": work.copies,
    }
    seconds = loader.limits.match_seconds
    try:
        host.send(json.dumps(request).encode())
        for _ in range(size + 1):
            answer, _ = _receive(loader, host, seconds, _MOST_WORDS, lambda: returned(times))
            if answer.cell is None or not answer.failure or not 0 <= answer.cell < size:
                work.intact &= answer.intact
                return
            work.failures[start + answer.cell] = answer.failure
    finally:
        work.times[start:stop] = times
        work.scores[start:stop] = scores


def returned(times: NDArray[np.int64]) -> int:
    """How many calls have returned. They are made in order, so a search by halves will do."""
    return bisect.bisect(range(times.size), False, key=lambda at: times[at] < 0)
