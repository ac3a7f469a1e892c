"""The logs of many blocks as one, so that the tables need not read every block again."""

from dataclasses import dataclass

from irex.campaign.stages.worker import summed_timings
from irex.results.units import Compared, Timings

_MOST_BREACHES = 200  # An SDK may try another file name, or print other words, in every block.


@dataclass(frozen=True)
class BlocksLog:
    """`total` lists no failures; `failed_in` numbers the blocks that have some."""

    total: Compared
    cells: int
    failed_in: list[int]


class BlocksLogger:
    def __init__(self) -> None:
        self._total, self._blocks, self._cells = Compared([]), 0, 0
        self._failed_in: list[int] = []

    def add(self, block: Compared, cells: int) -> None:
        total = self._total
        self._total = Compared(
            [],
            timing=_summed(total.timing, block.timing),
            single_timing=_summed(total.single_timing, block.single_timing),
            breaches=list(dict.fromkeys([*total.breaches, *block.all_breaches]))[:_MOST_BREACHES],
            skipped=total.skipped + block.skipped,
            repeated=(total.repeated[0] + block.repeated[0], total.repeated[1] + block.repeated[1]),
        )
        self._failed_in += [self._blocks] * bool(block.failures)
        self._blocks, self._cells = self._blocks + 1, self._cells + cells

    def log(self) -> BlocksLog:
        return BlocksLog(self._total, self._cells, self._failed_in)


def _summed(*timings: Timings) -> Timings:
    return {machine: tuple(each.to_json()) for machine, each in summed_timings(timings).items()}
