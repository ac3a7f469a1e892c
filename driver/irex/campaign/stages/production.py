"""Stage 1 of 5.1: a producer makes records from the uncompressed images (5.2)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import xxhash

from irex.campaign.workshop import Workshop, call_facts, timing_of
from irex.formats import Record, decode_record, encode_record
from irex.sandbox.limits import Failure
from irex.sdk import Sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.calls import Capture, Reply
from irex.sdk.irex08.produced import deviations, read_produced


def fingerprint(reply: Reply) -> str:
    """Equal for two calls that gave the same result."""
    return reply.failure.outcome if reply.failure else xxhash.xxh3_64_hexdigest(reply.output)


@dataclass(frozen=True, slots=True)
class Production:
    """The records lie in one unit and the facts about them in another, which is much smaller."""

    records_key: str
    facts_key: str
    sdk: Sdk
    kind: int
    polar_samples: tuple[int, int]
    keep: bool

    def records(
        self, captures: Callable[[], Sequence[Capture]], workshop: Workshop
    ) -> list[Record | None]:
        store = workshop.store
        if store.has(self.facts_key) and store.has(self.records_key):
            blobs = store.load(self.records_key).blobs()
            return [decode_record(blob) if blob else None for blob in blobs]
        return self._produce(captures(), workshop)

    def _produce(self, captures: Sequence[Capture], workshop: Workshop) -> list[Record | None]:
        session = workshop.session(self.sdk)
        replies = session.run(
            [calls.record_call(self.kind, c, self.polar_samples) for c in captures]
        )
        made = [read_produced(*each, self.kind) for each in zip(replies, captures, strict=True)]
        records = [None if isinstance(each, Failure) else each for each in made]
        blobs = [encode_record(record) if record else None for record in records]
        facts = {
            **call_facts(session, timing_of(replies)),
            "failures": [[at, *each] for at, each in enumerate(made) if isinstance(each, Failure)],
            "bytes": [len(blob) if blob else None for blob in blobs],
            "fingerprints": list(map(fingerprint, replies)),
            "corners": [[reply.corner_x, reply.corner_y] for reply in replies],
            "quality": [_quality(record) for record in records],
            "deviations": [
                [at, finding.clause, finding.seen]
                for at, record in enumerate(records)
                if record
                for finding in deviations(record, captures[at])
            ],
        }
        if self.keep:
            workshop.store.save(self.records_key, {}, blobs)
        if not workshop.store.has(self.facts_key):
            workshop.store.save(self.facts_key, facts)
        return records


def _quality(record: Record | None) -> list[int] | None:
    if record is None or record.image is None:
        return None
    return [record.image.quality, record.image.quality_vendor, record.image.quality_algorithm]
