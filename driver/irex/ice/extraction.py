"""The templates and quality scores of the images in a sigset."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from irex.errors import InputError, raise_problems, warn
from irex.files import read_bytes
from irex.formats import Sensor, encode_record
from irex.formats.ice.sigset import Signature
from irex.imaging.capture import Capture
from irex.imaging.rasters import MAX_FILE_BYTES, decode_raster
from irex.sandbox.limits import Failure
from irex.sdk.interface import Role
from irex.sdk.irex08 import calls
from irex.sdk.irex08.library import template_function
from irex.sdk.irex08.produced import read_produced
from irex.sdk.irex08.session import Session

_BEST_QUALITY = 100  # Larger values are codes for "no score" (IREX Table 6, line 25).
_ASSUMED_SCAN = (
    "an LG 2200 image is passed to the SDK as progressive, though NIST's driver says interlaced, "
    "since ICE 2006 states no scan type"
)


class Source(NamedTuple):
    """An image as the SDK is told of it."""

    file: Path
    eye: int
    sensor: int


@dataclass(frozen=True, slots=True)
class Side:
    """A sigset, with the images of each of its signatures."""

    role: Role
    signatures: Sequence[Signature]
    sources: Sequence[Sequence[Source]]


def locate(
    role: Role, sigset: str, signatures: Sequence[Signature], folder: Path, sensor: int
) -> Side:
    sources, problems = [], []
    for signature in signatures:
        # The name is appended to the directory, even if it starts with a slash.
        names = [(p.file_name.replace("\\", "/"), p.eye) for p in signature.presentations]
        sources.append([Source(folder / name.lstrip("/"), eye, sensor) for name, eye in names])
        problems += [
            f"{sigset}, line {signature.line}: there is no image {source.file}"
            for source in sources[-1]
            if not source.file.is_file()
        ]
    raise_problems(problems)
    return Side(role, signatures, sources)


class Extractor:
    """Calls the SDK once for an image, however often the sigsets name it. None is a failure."""

    def __init__(self, session: Session, with_quality: bool, log: Callable[[str], None]) -> None:
        self._session, self._log = session, log
        self._quality_kind = min(session.sdk.kinds, default=None) if with_quality else None
        self._told: set[str] = set()
        self.templates: dict[tuple[str, Source], bytes | None] = {}
        self.qualities: dict[Source, int | None] = {}

    def template(self, role: Role, source: Source) -> bytes | None:
        function = template_function(self._session.sdk, role)
        if (function, source) not in self.templates:
            capture = self._capture(source)
            try:
                record = encode_record(capture.record())
            except InputError as error:
                raise InputError(f"{source.file}: {error}") from None
            reply = self._session.run([calls.template_call(function, record)])[0]
            self._log(f"{source.file}: {function}: {reply.failure or 'done'}")
            self.templates[function, source] = None if reply.failure else reply.output
            if source not in self.qualities:
                self.qualities[source] = self._quality(source, capture)
        return self.templates[function, source]

    def _capture(self, source: Source) -> Capture:
        content = read_bytes(source.file, MAX_FILE_BYTES)
        raster = decode_raster(content, source.file, eye=source.eye)
        for note in (raster.conversion, _ASSUMED_SCAN if source.sensor == Sensor.LG2200 else ""):
            if note and note not in self._told:
                self._told.add(note)
                warn(f"{source.file}, and any image like it: {note}")
        return Capture(raster.pixels, source.eye, source.sensor)

    def _quality(self, source: Source, capture: Capture) -> int | None:
        if (kind := self._quality_kind) is None:
            return None
        reply = self._session.run([calls.record_call(kind, capture)])[0]
        record = read_produced(reply, capture, kind)
        if isinstance(record, Failure):
            self._log(f"{source.file}: {calls.PRODUCE[kind]}: {record}")
            return None
        assert record.image
        return record.image.quality if record.image.quality <= _BEST_QUALITY else None
