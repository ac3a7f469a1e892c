"""From the candidate lists of one condition and gallery size to its error rates."""

from collections.abc import Sequence
from dataclasses import dataclass

from irex.campaign.stages.worker import Worker, summed_timings
from irex.metrics.curves import DetPoint
from irex.metrics.identification import Searches
from irex.results.searches import SearchDesign, read_lists, searches_of
from irex.results.tables import Row
from irex.results.units import Made


@dataclass(frozen=True)
class SearchAnalysis:
    """`rows` are those of identification.csv, and `by_rank` the miss rates along the list.

    `det` is at the lowest rank that was asked for. `mean_ms` is of the SDK's own searches.
    """

    rows: list[Row]
    by_rank: list[Row]
    det: list[DetPoint]
    mean_ms: float | None


@dataclass(frozen=True, slots=True)
class SearchAnalysisTask:
    key: str
    galleries: Sequence[tuple[SearchDesign, Sequence[str]]]  # Each with the keys of its lists.
    length: int
    targets: Sequence[float]
    ranks: Sequence[int]
    weight: int = 1

    def run(self, worker: Worker) -> None:
        store, length = worker.store, self.length
        found = Searches.joined(
            [
                searches_of(read_lists(store, keys, each, length), each, length)
                for each, keys in self.galleries
            ]
        )
        logs = (store.read(key, Made) for _, keys in self.galleries for key in keys)
        timings = summed_timings(log.timing for log in logs).values()
        calls = sum(each.calls for each in timings)
        analysis = SearchAnalysis(
            found.rows(found.points(self.targets, self.ranks)),
            found.rows(found.along_the_list()),
            found.det(min(*self.ranks, found.list_length)),
            sum(each.total_ns for each in timings) / calls / 1e6 if calls else None,
        )
        store.save(self.key, analysis)
