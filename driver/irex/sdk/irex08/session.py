"""Calls into one SDK that outlast the death of its host."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from irex.sandbox import host_main
from irex.sandbox.host import Conduct, Host, HostDied
from irex.sandbox.limits import MEMORY, Failure, Limits
from irex.sdk.irex08 import calls
from irex.sdk.irex08.arena import Arena
from irex.sdk.irex08.calls import Call, Reply
from irex.sdk.irex08.library import Sdk, start_host
from irex.sdk.timing import Timing

_BATCH_BYTES = 16 * 2**20


@dataclass(frozen=True, slots=True, eq=False)
class Matches:
    """The scores of the wanted cells, row by row. `failures` are by row and column."""

    scores: NDArray[np.float64]
    failures: dict[tuple[int, int], Failure]
    timing: Timing


class Session:
    """Use as a context manager. A call that crashes, exits, hangs or takes too much memory comes
    back as a `Failure`, and the calls after it go to a new host.
    """

    def __init__(self, sdk: Sdk, limits: Limits | None = None) -> None:
        self.sdk = sdk
        self._limits = limits or Limits()
        self._conduct = Conduct()
        self._arena = Arena()
        self._host: Host | None = None
        self._copy_inputs = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.restart()
        self._arena.close()

    def live_host(self) -> Host:
        if self._host and not self._host.alive:
            self.restart()
        if self._host is None:
            self._host = start_host(self.sdk, self._limits, self._arena.descriptor, self._conduct)
        return self._host

    def restart(self) -> None:
        """Have the next call go to a fresh host."""
        if self._host:
            self._host.close()
            self._host = None

    def take_conduct(self) -> Conduct:
        """What the SDK has done wrong since this was last asked."""
        taken, self._conduct = self._conduct, Conduct()
        if self._host:
            self._host.conduct = self._conduct
        return taken

    def run(self, batch: Sequence[Call]) -> list[Reply]:
        replies: list[Reply] = []
        while len(replies) < len(batch):
            try:
                for reply in self._exchange(_first_bytes(batch[len(replies) :])):
                    replies.append(reply)
            except HostDied as death:
                self.restart()
                call = batch[len(replies)]
                replies.append(self._run_alone(call) if death.doubtful else Reply(death.failure))
        return replies

    def _run_alone(self, call: Call) -> Reply:
        try:
            return next(self._exchange([call]))
        except HostDied as death:
            self.restart()
            return Reply(death.failure)

    def _exchange(self, batch: Sequence[Call]) -> Iterator[Reply]:
        host = self.live_host()
        held = self._arena.hold([call.inputs for call in batch])
        requests = [
            {each.name: getattr(call, each.name) for each in fields(Call)} | {"inputs": places}
            for call, places in zip(batch, held, strict=True)
        ]
        host.send((self._arena.size, requests))
        size = host_main.REPLY.size
        for call in batch:
            is_match = call.function == calls.MATCH
            seconds = self._limits.match_seconds if is_match else self._limits.call_seconds
            answer = host.receive(seconds, size + call.arguments.get("allocated", 0))
            yield Reply(None, answer[size:], *host_main.REPLY.unpack_from(answer))

    def match(
        self,
        verification: Sequence[bytes | None],
        enrollment: Sequence[bytes | None],
        wanted: NDArray[np.bool_],
    ) -> Matches:
        """Compare the wanted cells. A failed template, None, scores NaN without a call."""
        arena, faults, stepwise = self._arena, None, False
        while faults is None:
            arena.lay_out([*verification, *enrollment], wanted, self._copy_inputs)
            faults = self._match_stepwise(wanted) if stepwise else self._match_at_once(wanted)
            stepwise = stepwise or faults is None
            if not (self._copy_inputs or arena.inputs_unchanged()):
                # The SDK wrote to its const inputs, so later calls saw the wrong templates.
                self._copy_inputs, faults = True, None
        scores = arena.scores()
        scores[[arena.place_of(cell) for cell in faults]] = np.nan
        failures = sorted((arena.failures() | faults).items())
        by_place = {divmod(cell, wanted.shape[1]): failure for cell, failure in failures}
        return Matches(scores, by_place, arena.timing())

    def _match_at_once(self, wanted: NDArray[np.bool_]) -> dict[int, Failure] | None:
        """The faults by cell. None if the cap was passed, since that is seen only calls later."""
        arena, faults, cell = self._arena, {}, 0
        while cell < wanted.size:
            death = self._match_cells(cell, wanted.size, arena.place_of(cell))
            if death is None:
                break
            if death.failure.outcome == MEMORY:
                return None
            cell = min(max(arena.block.cell, cell), wanted.size - 1)
            if death.doubtful:
                death = self._match_cells(cell, cell + 1, arena.place_of(cell))
            if death and wanted.flat[cell]:
                faults[cell] = death.failure
            cell += 1
        return faults

    def _match_stepwise(self, wanted: NDArray[np.bool_]) -> dict[int, Failure]:
        faults = {}
        for place, cell in enumerate(np.flatnonzero(wanted).tolist()):
            death = self._match_cells(cell, cell + 1, place)
            if death and death.doubtful:
                death = self._match_cells(cell, cell + 1, place)
            if death:
                faults[cell] = death.failure
        return faults

    def _match_cells(self, start: int, stop: int, place: int) -> HostDied | None:
        arena, host = self._arena, self.live_host()
        arena.aim(start, stop, place)
        try:
            host.send((arena.size, None))
            host.receive(self._limits.match_seconds, 0, lambda: arena.block.cell)
        except HostDied as death:
            self.restart()
            return death
        return None


def _first_bytes(batch: Sequence[Call]) -> Sequence[Call]:
    """As many calls as are worth holding in the host's memory at once."""
    sizes = np.cumsum([sum(map(len, call.inputs)) for call in batch])
    return batch[: max(1, int(np.searchsorted(sizes, _BATCH_BYTES)))]
