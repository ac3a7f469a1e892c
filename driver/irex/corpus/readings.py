"""Warnings of what was converted or assumed in reading a corpus, for its check and for a run."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from irex.corpus.manifest import DEPTH_COLUMN, Entry, Manifest
from irex.errors import Private, warn
from irex.formats import Sensor
from irex.imaging.grey import Raster

_LOSSY = "the source is lossy already, which biases a compression study"


class CorpusFinding(NamedTuple):
    """A fault, or else a warning, and the manifest's rows that it is about."""

    topic: str
    fault: bool
    message: str
    entries: tuple[Entry, ...] = ()


class Reading(NamedTuple):
    """How an image was read: the fields of `Raster` that the user is told of."""

    conversion: str
    lossy: bool
    depth: int
    inferred: bool

    @classmethod
    def of(cls, raster: Raster) -> "Reading":
        return cls(raster.conversion, raster.lossy, raster.depth, raster.inferred)


def reading_findings(readings: Sequence[tuple[Entry, Reading]]) -> Iterator[CorpusFinding]:
    notes = defaultdict(list)
    for entry, reading in readings:
        if reading.conversion:
            notes["converted", reading.conversion].append(entry)
        if reading.lossy:
            notes["lossy", _LOSSY].append(entry)
    for (topic, note), group in notes.items():
        yield CorpusFinding(topic, False, note, tuple(group))
    # A dark capture seems to have fewer bits than it has, so the shallower ones are suspect.
    deepest = max((reading.depth for _, reading in readings), default=0)
    if dark := tuple(entry for entry, r in readings if r.inferred and r.depth < deepest):
        message = (
            "16-bit images seem to differ in depth, so the darker are brightened more than those "
            f"of {deepest} bits; state each camera's depth in a {DEPTH_COLUMN} column"
        )
        yield CorpusFinding("mixed-depths", False, message, dark)


def scan_findings(entries: Iterable[Entry]) -> Iterator[CorpusFinding]:
    if unsaid := tuple(e for e in entries if e.sensor == Sensor.LG2200 and not e.cells.get("scan")):
        message = (
            "an LG 2200 image with no scan type is passed to SDKs as progressive, though NIST's "
            "driver says interlaced; state it in a scan column, as `irex corpus scan --scan "
            "interlaced` does"
        )
        yield CorpusFinding("assumed-scan", False, message, unsaid)


def announce(manifest: Manifest, findings: Iterable[CorpusFinding]) -> None:
    for finding in findings:
        count = f"{len(finding.entries):,} of {len(manifest.included):,} images"
        line = f", line {finding.entries[0].line}"
        warn(Private(manifest.path, "The manifest"), f"{line}: {finding.message} ({count})")
