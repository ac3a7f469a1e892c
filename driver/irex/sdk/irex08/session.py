"""Calls into one SDK that outlast the death of its host."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from irex.binding import ffi, native
from irex.sandbox.host import Host
from irex.sandbox.limits import MEMORY, Failure, Limits
from irex.sdk.irex08 import calls
from irex.sdk.irex08.block import Block
from irex.sdk.irex08.calls import Call, Reply
from irex.sdk.irex08.library import Sdk
from irex.sdk.irex08.loader import Loader
from irex.sdk.timing import Timing

_BATCH_BYTES = 16 * 2**20


@dataclass(frozen=True, slots=True, eq=False)
class Matches:
    """The scores of the wanted cells, row by row. `failures` are by row and column."""

    scores: NDArray[np.float64]
    failures: dict[tuple[int, int], Failure]
    timing: Timing


class Session(Loader):
    """Use as a context manager. A call that crashes, exits, hangs or takes too much memory comes
    back as a `Failure`, and the calls after it go to a new host.
    """

    def __init__(self, sdk: Sdk, limits: Limits | None = None) -> None:
        super().__init__(sdk.name, sdk._code, limits or Limits())
        self.sdk = sdk
        self._copy_inputs = False

    def run(self, batch: Sequence[Call]) -> list[Reply]:
        results = self.each(batch, self._exchange)
        return [Reply(each) if isinstance(each, Failure) else each for each in results]

    def _exchange(self, host: Host, batch: Sequence[Call]) -> Iterator[Reply]:
        batch = _first_bytes(batch)
        places = iter(self.arena.hold([content for call in batch for content in call.inputs]))
        requests = (_request(call, [next(places) for _ in call.inputs]) for call in batch)
        host.send(b"".join([bytes([native().HOST_CALLS]), *requests]))
        size, checked = ffi().sizeof("host_call"), False
        for call in batch:
            is_match = call.function == calls.MATCH
            seconds = self.limits.match_seconds if is_match else self.limits.call_seconds
            reply = _reply(host.receive(seconds, size + call.arguments.get("allocated", 0)), size)
            if reply.code and not checked:
                checked = True
                host.check_machine()
            yield reply

    def match(
        self,
        verification: Sequence[bytes | None],
        enrollment: Sequence[bytes | None],
        wanted: NDArray[np.bool_],
    ) -> Matches:
        """Compare the wanted cells. A failed template, None, scores NaN without a call."""
        return self.undisturbed(partial(self._match, [*verification, *enrollment], wanted))

    def _match(self, templates: Sequence[bytes | None], wanted: NDArray[np.bool_]) -> Matches:
        faults, stepwise = None, False
        while faults is None:
            block = Block(self.arena, templates, wanted, self._copy_inputs)
            faults = (self._match_stepwise if stepwise else self._match_at_once)(block, wanted)
            stepwise = stepwise or faults is None
            if not (self._copy_inputs or block.inputs_unchanged()):
                # The SDK wrote to its const inputs, so later calls saw the wrong templates.
                self._copy_inputs, faults = True, None
        scores = block.scores()
        scores[[block.place_of(cell) for cell in faults]] = np.nan
        if refused := block.failures():
            self.check_machine()
        failures = sorted((refused | faults).items())
        by_place = {divmod(cell, wanted.shape[1]): failure for cell, failure in failures}
        return Matches(scores, by_place, block.timing())

    def _match_at_once(self, block: Block, wanted: NDArray[np.bool_]) -> dict[int, Failure] | None:
        """The faults by cell. None if the cap was passed, since that is seen only calls later."""
        faults, cell = {}, 0
        while cell < wanted.size:
            death = self.attempt(
                partial(self._cells, block, cell, wanted.size, block.place_of(cell))
            )
            if death is None:
                break
            if death.failure.outcome == MEMORY:
                return None
            cell = min(max(block.state.cell, cell), wanted.size - 1)
            alone = partial(self._cells, block, cell, cell + 1, block.place_of(cell))
            if (failure := self.second_try(death, alone)) and wanted.flat[cell]:
                faults[cell] = failure
            cell += 1
        return faults

    def _match_stepwise(self, block: Block, wanted: NDArray[np.bool_]) -> dict[int, Failure]:
        faults = {}
        for place, cell in enumerate(np.flatnonzero(wanted).tolist()):
            alone = partial(self._cells, block, cell, cell + 1, place)
            if (death := self.attempt(alone)) and (failure := self.second_try(death, alone)):
                faults[cell] = failure
        return faults

    def _cells(self, block: Block, start: int, stop: int, place: int, host: Host) -> None:
        block.aim(start, stop, place)
        host.send(bytes([native().HOST_BLOCK, calls.FUNCTIONS.index(calls.MATCH)]))
        host.receive(self.limits.match_seconds, 0, lambda: block.state.cell)


def _request(call: Call, inputs: list[tuple[int, int]]) -> bytes:
    guards = {"": 0, "start": native().HOST_GUARD_START, "end": native().HOST_GUARD_END}
    settings = {
        "function": calls.FUNCTIONS.index(call.function),
        "inputs": inputs,
        "fill": call.fill,
        "guard": guards[call.guard],
        "inspect": call.inspect,
    }
    return bytes(ffi().buffer(ffi().new("host_call *", call.arguments | settings)))


def _reply(answer: bytes, size: int) -> Reply:
    done = ffi().new("host_call *")
    ffi().memmove(done, answer[:size].ljust(size, b"\0"), size)
    return Reply(
        None, answer[size:], done.code, done.corner_x, done.corner_y, done.pid, done.score,
        done.wall_ns, done.cpu_ns, bool(done.input_changed), done.written,
    )  # fmt: skip


def _first_bytes(batch: Sequence[Call]) -> Sequence[Call]:
    """As many calls as are worth holding in the host's memory at once."""
    sizes = np.cumsum([sum(map(len, call.inputs)) for call in batch])
    return batch[: max(1, int(np.searchsorted(sizes, _BATCH_BYTES)))]
