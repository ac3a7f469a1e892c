"""The driver compresses and decompresses; an SDK sees only pixels (5.3)."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from irex.formats import Record, encode_record
from irex.imaging import Compression, compress, decompress
from irex.imaging.fidelity import distortion, ssim
from irex.imaging.rasters import Region
from irex.records.image_data import with_data
from irex.results.store import Store
from irex.results.units import Damage, Fidelity, Streams

RAW_HEADER_BYTES = 107  # Of a record without chain codes.


def header_bytes(record: Record) -> int:
    """All of a record but its image: the fixed fields and the chain codes."""
    return len(encode_record(with_data(record, b"")))


@dataclass(frozen=True, slots=True)
class Coding:
    """The coded streams lie in one unit, and their sizes, times and damage in another."""

    streams_key: str
    fidelity_key: str
    compression: Compression
    keep: bool

    def decoded(
        self,
        records: Sequence[Record | None],
        regions: Callable[[], Sequence[Region | None]],
        store: Store,
    ) -> list[Record | None]:
        """The records after compression and decompression; None where there is none."""
        headers = [header_bytes(record) if record else 0 for record in records]
        if store.has(self.streams_key):
            unit = store.load(self.streams_key)
            streams, encode_ns = unit.blobs(), unit.content(Streams).encode_ns
        else:
            streams, encode_ns = self._encode(records, headers)
            if self.keep:
                store.save(self.streams_key, Streams(encode_ns), streams)
        decoded: list[Record | None] = [None] * len(records)
        rows: list[Damage | None] = [None] * len(records)
        measure = not store.has(self.fidelity_key)
        for at, (record, stream) in enumerate(zip(records, streams, strict=True)):
            if record and stream:
                start = time.monotonic_ns()
                pixels = decompress(stream)
                decode_ns = time.monotonic_ns() - start
                decoded[at] = after = with_data(record, pixels.tobytes())
                if measure:
                    rows[at] = Damage(
                        headers[at] + len(stream),
                        8 * len(stream) / pixels.size,
                        *_damage(record, after, regions()[at]),
                        encode_ns[at],
                        decode_ns,
                    )
        if measure:
            unreachable = [at for at, record in enumerate(records) if record and not streams[at]]
            store.save(self.fidelity_key, Fidelity(rows, unreachable))
        return decoded

    def _encode(
        self, records: Sequence[Record | None], headers: Sequence[int]
    ) -> tuple[list[bytes | None], list[int]]:
        streams: list[bytes | None] = [None] * len(records)
        times = [0] * len(records)
        for at, record in enumerate(records):
            if record:
                pixels = record.pixels()
                start = time.monotonic_ns()
                streams[at] = compress(pixels, self.compression, headers[at])
                times[at] = time.monotonic_ns() - start
        return streams, times


def _damage(
    before: Record, after: Record, region: Region | None
) -> tuple[float, float, float, float, float]:
    """Signal and error over the whole raster, the same over the iris, and SSIM."""
    original, decoded = before.pixels(), after.pixels()
    iris = (math.nan, math.nan) if region is None else distortion(original, decoded, region)
    return *distortion(original, decoded), *iris, ssim(original, decoded)
