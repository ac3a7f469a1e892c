"""A `host_block` of comparisons, in the memory that is shared with a host."""

import mmap
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irex.binding import ffi
from irex.sandbox.arena import ALIGNMENT, Arena, aligned
from irex.sandbox.limits import Failure
from irex.sdk.irex08.calls import score_failure
from irex.sdk.timing import Timing

_FAILURE = np.dtype([("cell", "u4"), ("code", "i4"), ("score", "f8")])


class Block:
    def __init__(
        self,
        arena: Arena,
        templates: Sequence[bytes | None],
        wanted: NDArray[np.bool_],
        copy_inputs: bool,
    ) -> None:
        """`templates` are those of the rows, then those of the columns."""
        self._wanted, self._copy_inputs = wanted, copy_inputs
        self.count = int(np.count_nonzero(wanted))
        sizes = np.array([-1 if each is None else len(each) for each in templates], np.int64)
        room = (np.maximum(sizes, 1) + ALIGNMENT - 1) // ALIGNMENT * ALIGNMENT
        self._table_at = aligned(ffi().sizeof("host_block"))
        self._wanted_at = aligned(self._table_at + 16 * sizes.size)
        first = aligned(self._wanted_at + wanted.size)
        offsets = first + np.cumsum(room) - room
        # Templates come last among the inputs; a page lies between them and the scores.
        self._scores_at = first + int(room.sum()) + mmap.PAGESIZE
        self._failures_at = aligned(self._scores_at + 8 * self.count)
        # A call that is tried again may fail twice.
        arena.reserve(self._failures_at + _FAILURE.itemsize * 2 * self.count)
        self._memory, self._buffer = arena.memory, ffi().from_buffer(arena.memory)
        self.state: Any = ffi().cast("host_block *", self._buffer)

        self._inputs = bytearray(self._scores_at - self._table_at)
        parts = [
            (self._table_at, np.column_stack([offsets, sizes]).tobytes()),
            (self._wanted_at, wanted.tobytes()),
            *zip(offsets.tolist(), templates, strict=True),
        ]
        for offset, content in parts:
            if content:
                start = offset - self._table_at
                self._inputs[start : start + len(content)] = content
        self._memory[: self._table_at] = bytes(self._table_at)
        self._memory[self._table_at : self._scores_at] = self._inputs

    def aim(self, start: int, stop: int, place: int) -> None:
        """Have the host work through these cells next, putting their scores from `place` on."""
        block = self.state
        block.rows, block.columns = self._wanted.shape
        block.templates_at, block.wanted_at = self._table_at, self._wanted_at
        block.scores_at, block.failures_at = self._scores_at, self._failures_at
        block.copy_inputs = self._copy_inputs
        block.cell, block.stop, block.scored = start, stop, place

    def place_of(self, cell: int) -> int:
        """Where a cell's score goes."""
        return int(np.count_nonzero(self._wanted.ravel()[:cell]))

    def inputs_unchanged(self) -> bool:
        with memoryview(self._memory) as memory:
            return self._inputs == memory[self._table_at : self._scores_at]

    def scores(self) -> NDArray[np.float64]:
        return np.frombuffer(self._memory, np.float64, self.count, self._scores_at).copy()

    def failures(self) -> dict[int, Failure]:
        """The calls that returned, but with an error code or no valid score, by cell."""
        count = min(self.state.failed, 2 * self.count)
        entries = np.frombuffer(self._memory, _FAILURE, count, self._failures_at).tolist()
        found = ((cell, score_failure(code, score)) for cell, code, score in entries)
        return {cell: failure for cell, failure in found if failure}

    def timing(self) -> Timing:
        counts = np.frombuffer(ffi().buffer(self.state.time_bins), np.uint64)
        used = np.flatnonzero(counts)
        bins = Counter(dict(zip(used.tolist(), counts[used].tolist(), strict=True)))
        return Timing(self.state.total_ns, self.state.longest_ns, bins)
