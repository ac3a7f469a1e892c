"""A raw image with what is known of its capture: as pixels, and as a file known by its content."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from irex.errors import IrexError
from irex.files import read_bytes
from irex.formats import Eye, Record, Scan, Sensor
from irex.imaging.rasters import MAX_FILE_BYTES, Pixels, Raster, decode_raster, revision


@dataclass(frozen=True, slots=True, eq=False)
class Capture:
    """A raw image, and what an SDK is told about it."""

    pixels: Pixels
    eye: int = Eye.UNKNOWN
    sensor: int = Sensor.UNKNOWN
    scan: int = Scan.PROGRESSIVE

    def record(self) -> Record:
        return Record.from_pixels(self.pixels, eye=self.eye, sensor=self.sensor, scan=self.scan)


@dataclass(frozen=True, slots=True)
class SourceImage:
    """`index` counts the manifest's rows that are not excluded.

    A stated `depth` is part of the identity only by way of `revision`, when it changes the pixels.
    """

    index: int
    file: Path
    content: str
    size: tuple[int, int] | None
    eye: int
    sensor: int
    scan: int
    depth: int | None
    revision: str

    @property
    def identity(self) -> tuple[object, ...]:
        plain = self.content, self.size, self.eye, self.sensor, self.scan
        return (*plain, self.revision) if self.revision else plain

    def raster(self) -> Raster:
        content = read_bytes(self.file, MAX_FILE_BYTES)
        if hashlib.sha256(content).hexdigest() != self.content:
            raise IrexError(f"{self.file} changed during the run; run it again")
        raster = decode_raster(content, self.file, self.size, self.eye, self.depth)
        if revision(raster) != self.revision:
            raise IrexError(f"{self.file} is now read as other pixels; run the campaign again")
        return raster

    def capture(self) -> Capture:
        return Capture(self.raster().pixels, self.eye, self.sensor, self.scan)
