"""The ordinary calls that the checks share. Their buffers have room to spare, and start as zeros,
so that a fault which one check looks for does not show in the others.
"""

import struct
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import get_args

import numpy as np

from irex.errors import InputError
from irex.formats import ImageFormat, Kind, Record, decode_record, encode_record
from irex.formats.iris.codes import Orientation
from irex.sdk.interface import Role
from irex.sdk.irex08 import calls
from irex.sdk.irex08.library import template_function
from irex.validation.irex08.bench import Bench, Observation
from irex.validation.irex08.records import malformed_records, records_of_each_kind, with_boundaries
from irex.validation.specimens import Specimen, awkward_images, clean_eyes

ASKED_SAMPLES = (50, 300)
# Horizontal and vertical: each takes its other two values, and the two are never alike.
_ORIENTATIONS = {
    "flipped from left to right": (Orientation.FLIPPED, Orientation.BASE),
    "flipped from top to bottom": (Orientation.UNDEFINED, Orientation.FLIPPED),
    "of unknown orientation": (Orientation.BASE, Orientation.UNDEFINED),
}
WITH_BOUNDARIES = " with ellipses and chain codes"


@dataclass(frozen=True, slots=True, eq=False)
class Made:
    """A call for a record. `record` is what could be made of a successful answer, or None."""

    at: Observation
    specimen: Specimen
    kind: int
    record: Record | None


@dataclass(frozen=True, slots=True, eq=False)
class Extracted:
    """A call for a template. A malformed record has no specimen."""

    at: Observation
    specimen: Specimen | None
    kind: int


@dataclass(frozen=True, slots=True, eq=False)
class Compared:
    at: Observation
    enrollment: Specimen
    verification: Specimen


@dataclass
class Evidence:
    bench: Bench
    eyes: list[Specimen]
    identification: Observation | None = None
    made: list[Made] = field(default_factory=list)
    reoriented: list[Made] = field(default_factory=list)
    extracted: list[Extracted] = field(default_factory=list)
    compared: list[Compared] = field(default_factory=list)
    ordinary: list[Observation] = field(default_factory=list)

    def usable(self, *kinds: int) -> list[tuple[Made, Record]]:
        """The readable records of images that show an eye."""
        return [
            (made, made.record)
            for made in self.made
            if made.record and made.kind in kinds and made.specimen.is_eye
        ]

    def templates(self, role: Role) -> list[Extracted]:
        function = template_function(self.bench.sdk, role)
        return [each for each in self.extracted if each.at.call.function == function]

    def repeatable(self) -> dict[str, list[Observation]]:
        """For each function, its calls that returned, but not on the huge image."""
        found = defaultdict(list)
        for each in self.ordinary:
            if not each.reply.fault and sum(map(len, each.call.inputs)) < 4_000_000:
                found[each.call.function].append(each)
        return found


def gather(bench: Bench, real: Sequence[Specimen]) -> Evidence:
    eyes = clean_eyes()
    evidence, sdk = Evidence(bench, eyes), bench.sdk
    if calls.PID in sdk.exports:
        evidence.identification = bench.call("", calls.pid_call(), essential=True)
    specimens = [*eyes, *real, *awkward_images(eyes[0])]
    # However slow an SDK is, it is tried on a genuine pair and a blank.
    essential = [eyes[0], eyes[3], specimens[len(eyes) + len(real)]]
    for kind in sdk.kinds:
        asked = [(eyes[0], ASKED_SAMPLES)] if kind == Kind.POLAR else []
        for specimen, samples in [*asked, *product(specimens, [(0, 0)])]:
            call = calls.record_call(kind, specimen.capture, samples)
            if at := bench.call(specimen.name, call, specimen in essential, specimen.is_eye):
                record = None if at.reply.failure else _salvage(at.reply.output, kind)
                evidence.made.append(Made(at, specimen, kind, record))
    names = (calls.TEMPLATE, *calls.ROLE_TEMPLATE.values())
    for function in (name for name in names if name in sdk.exports):
        _extract(evidence, function, specimens, essential)
    if sdk.is_matcher:
        _compare(evidence)
    evidence.ordinary = list(bench.log)
    _reorient(evidence)
    bench.unload([observed[0] for observed in evidence.repeatable().values()])
    return evidence


def _reorient(evidence: Evidence) -> None:
    """Apart from the other records, since an SDK may turn these pixels upright."""
    eye = evidence.eyes[0]
    for name, orientation in _ORIENTATIONS.items():
        flipped = tuple(axis for axis in (0, 1) if orientation[1 - axis] == Orientation.FLIPPED)
        capture = replace(eye.capture, pixels=np.flip(eye.capture.pixels, flipped))
        specimen = Specimen(f"{eye.name}, {name}", capture)
        for kind in evidence.bench.sdk.kinds:
            call = calls.record_call(kind, capture, orientation=orientation)
            if at := evidence.bench.call(specimen.name, call):
                evidence.reoriented.append(Made(at, specimen, kind, None))


def _extract(
    evidence: Evidence, function: str, specimens: list[Specimen], essential: list[Specimen]
) -> None:
    first, count = evidence.eyes[0], len(evidence.eyes)
    raw = [(s.name, s, int(Kind.RAW), encode_record(s.capture.record())) for s in specimens]
    inputs: list[tuple[str, Specimen | None, int, bytes]] = [*raw[:count]]
    for eye in (first, evidence.eyes[1]):
        for kind, content in records_of_each_kind(eye).items():
            inputs.append((f"{eye.name} as kind {kind:d}", eye, kind, content))
    inputs.append((first.name + WITH_BOUNDARIES, first, Kind.RAW, with_boundaries(first)))
    inputs += raw[count:]
    inputs += [(name, None, 0, bad) for name, bad in malformed_records(first.capture.record())]
    for label, specimen, kind, content in inputs:
        call = calls.template_call(function, content)
        is_essential = specimen in essential and kind == Kind.RAW
        if at := evidence.bench.call(label, call, is_essential, bool(specimen and specimen.is_eye)):
            evidence.extracted.append(Extracted(at, specimen, kind))


def _compare(evidence: Evidence) -> None:
    enrolled, verified = (
        [
            (e.at, e.specimen)
            for e in evidence.templates(role)
            if e.specimen and not e.at.reply.failure
        ]
        for role in get_args(Role)
    )
    for place, (e, enrollment) in enumerate(enrolled):
        # The clean eyes meet each other; every other template meets a few of them.
        for v, verification in verified[: len(evidence.eyes) if place < len(evidence.eyes) else 2]:
            call = calls.match_call(v.reply.output, e.reply.output)
            if at := evidence.bench.call(f"{v.label} against {e.label}", call, on_eye=True):
                evidence.compared.append(Compared(at, enrollment, verification))


def stated(output: bytes) -> bytes:
    """The record in an output buffer, as long as it says that it is."""
    length = int.from_bytes(output[9:13])
    return output[:length] if 46 <= length <= len(output) else output


def content_of(output: bytes) -> bytes:
    """The record, but no further than its own parts reach, in case its length is wrong."""
    record = stated(output)
    return (
        record[: _image_start(record) + int.from_bytes(record[49:53])]
        if record[15:16] == b"\x01"
        else record
    )


def _image_start(content: bytes | bytearray) -> int:
    second_chain = 105 + int.from_bytes(content[103:105])
    return second_chain + 2 + int.from_bytes(content[second_chain : second_chain + 2])


def _salvage(output: bytes, kind: int) -> Record | None:
    """Read a record in spite of faults in its structure, so that they hide no other fault."""
    content = bytearray(output.ljust(107, b"\0"))
    width, height = struct.unpack_from(">HH", content, 24)
    rows, columns = struct.unpack_from(">HH", content, 67)
    size = rows * columns if kind == Kind.POLAR else width * height
    start = _image_start(content)
    if not 0 < size <= 2 * len(content):
        return None
    struct.pack_into(">4s4sB", content, 0, b"IIR", b"015", kind)
    struct.pack_into(">BH", content, 15, 1, 46)
    content[28] = 8
    struct.pack_into(">H", content, 22, ImageFormat.RAW)
    struct.pack_into(">HI", content, 47, 1, size)
    data = content[start : start + size].ljust(size, b"\0")
    for candidate in (content[:start] + data, content[:103] + bytes(4) + data):
        struct.pack_into(">I", candidate, 9, len(candidate))
        try:
            with warnings.catch_warnings(action="ignore"):
                return decode_record(bytes(candidate))
        except InputError:
            continue
    return None
