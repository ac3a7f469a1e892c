"""A producer makes records from the uncompressed images (IREX 08, 5.1 stage 1, and 5.2)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from irex.campaign.stages.worker import Worker, image_failures, stored_timing
from irex.formats import Record, decode_record, encode_record
from irex.imaging.capture import Capture
from irex.results.units import NO_CORNER, Deviation, Produced
from irex.sdk.interface import SdkAdapter


@dataclass(frozen=True, slots=True)
class Production:
    """The records lie in one unit and the log of their making in another, which is much smaller."""

    records_key: str
    log_key: str
    sdk: SdkAdapter
    kind: int
    polar_samples: tuple[int, int]
    keep: bool

    def records(
        self, captures: Callable[[], Sequence[Capture]], worker: Worker
    ) -> list[Record | None]:
        store = worker.store
        if store.has(self.log_key) and store.has(self.records_key):
            blobs = store.load(self.records_key).blobs()
            return [decode_record(blob) if blob else None for blob in blobs]
        return self._produce(captures(), worker)

    def _produce(self, captures: Sequence[Capture], worker: Worker) -> list[Record | None]:
        batch = worker.session(self.sdk).produce(self.kind, captures, self.polar_samples)
        made = [each.record for each in batch.results]
        records = [each if isinstance(each, Record) else None for each in made]
        blobs = [encode_record(record) if record else None for record in records]
        log = Produced(
            timing=stored_timing(batch.timing),
            breaches=list(batch.breaches),
            failures=image_failures(made, range(len(made))),
            bytes=[len(blob) if blob else None for blob in blobs],
            fingerprints=[each.fingerprint for each in batch.results],
            corners=[each.corner or NO_CORNER for each in batch.results],
            quality=[_quality(record) for record in records],
            deviations=[
                Deviation(at, breach.clause, breach.what)
                for at, each in enumerate(batch.results)
                for breach in each.deviations
            ],
        )
        if self.keep:
            worker.store.save(self.records_key, parts=blobs)
        if not worker.store.has(self.log_key):
            worker.store.save(self.log_key, log)
        return records


def _quality(record: Record | None) -> tuple[int, int, int] | None:
    if record is None or record.image is None:
        return None
    return record.image.quality, record.image.quality_vendor, record.image.quality_algorithm
