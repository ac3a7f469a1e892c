"""The images and records that an SDK is tried on."""

import functools
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from irex.corpus import read_manifest
from irex.corpus.readings import announce, scan_findings
from irex.corpus.synthetic import Circle, SyntheticEye, render_eye
from irex.errors import InputError
from irex.formats import (
    ChainCode,
    Ellipse,
    Eye,
    Kind,
    MaskValues,
    PolarGeometry,
    Record,
    Scan,
    Sensor,
    encode_record,
)
from irex.imaging import forward_polar
from irex.imaging.capture import Capture
from irex.imaging.geometry import window
from irex.imaging.rasters import read_raster
from irex.records.image_data import for_matcher, with_data

MOST_REAL_IMAGES = 24
# With two captures each: the subject, the eye, the sensor and its code.
_EYES = (
    (0, Eye.LEFT, Sensor.LG2200),
    (1, Eye.RIGHT, Sensor.PIER),
    (2, Eye.UNKNOWN, Sensor.UNKNOWN),
)
_OTHER_SENSORS = {3: Sensor.LG3000, 5: Sensor.LG4000}


@dataclass(frozen=True, slots=True, eq=False)
class Specimen:
    """`identity` is equal for images of one eye, and None for nonsense. Geometry may be unknown."""

    name: str
    capture: Capture
    identity: object = None
    pupil: Circle | None = None
    iris: Circle | None = None
    # Whether the iris lies partly outside the frame, or the image is far larger than usual.
    clipped: bool = False
    huge: bool = False
    drawn: SyntheticEye | None = None


@functools.cache
def clean_eyes() -> list[Specimen]:
    """Wide open and sharp. Between them they give each argument more than one value."""
    specimens: list[Specimen] = []
    for capture in range(2):
        for subject, eye, sensor in _EYES:
            side = "left" if eye == Eye.LEFT else "right"
            flavour = "PIER" if sensor == Sensor.PIER else "LG2200"
            drawn = render_eye(8, subject, side, capture, sensor=flavour, difficulty=0)
            scan = Scan.INTERLACED_FRAME if sensor == Sensor.LG2200 else Scan.PROGRESSIVE
            # Off the middle of the frame, or a fixed central crop would pass.
            left, top = (50, 20) if capture else (0, 0)
            pixels = np.ascontiguousarray(drawn.pixels[top:, left:])
            pupil, iris = (_moved(each, left, top) for each in (drawn.pupil, drawn.iris))
            name = f"synthetic eye {len(specimens) + 1}"
            taken = Capture(pixels, eye, _OTHER_SENSORS.get(len(specimens), sensor), scan)
            specimens.append(
                Specimen(name, taken, subject, pupil, iris, drawn=None if capture else drawn)
            )
    return specimens


def _moved(circle: Circle, left: int, top: int) -> Circle:
    return Circle(circle.x - left, circle.y - top, circle.radius)


def awkward_images(eye: Specimen) -> list[Specimen]:
    assert eye.pupil and eye.iris
    pixels, noise = eye.capture.pixels, np.random.default_rng(0)

    def nonsense(name: str, content: np.ndarray, huge: bool = False) -> Specimen:
        return Specimen(name, replace(eye.capture, pixels=content.astype(np.uint8)), huge=huge)

    def cut(name: str, left: int, top: int, right: int, clipped: bool) -> Specimen:
        assert eye.pupil and eye.iris
        capture = replace(eye.capture, pixels=np.ascontiguousarray(pixels[top:, left:right]))
        pupil, iris = _moved(eye.pupil, left, top), _moved(eye.iris, left, top)
        return Specimen(name, capture, eye.identity, pupil, iris, clipped)

    x, y, radius = round(eye.iris.x), round(eye.iris.y), round(eye.iris.radius)
    return [
        nonsense("a blank image", np.full((480, 640), 128)),
        cut("an eye near the corner", x - radius - 21, max(y - radius - 13, 0), 639, False),
        cut("an iris partly outside the frame", x - radius * 4 // 5, 0, 640, True),
        nonsense("a 1 × 1 image", np.zeros((1, 1))),
        nonsense("noise", noise.integers(0, 256, (480, 640))),
        nonsense("a black image", np.zeros((480, 640))),
        nonsense("a white image", np.full((480, 640), 255)),
        nonsense("a 37 × 23 image", noise.integers(0, 256, (23, 37))),
        nonsense("a 641 × 3 image", noise.integers(0, 256, (3, 641))),
        nonsense("a 1 × 1001 image", noise.integers(0, 256, (1001, 1))),
        nonsense("a 4000 × 3000 image", np.pad(pixels, ((1260,) * 2, (1680,) * 2), "edge"), True),
    ]


def real_images(manifest_path: Path, most: int = MOST_REAL_IMAGES) -> list[Specimen]:
    manifest = read_manifest(manifest_path)
    announce(manifest, scan_findings(manifest.included))
    specimens = []
    for entry in manifest.included[:most]:
        try:
            pixels = read_raster(entry.file, entry.size, entry.eye, entry.depth)
        except InputError as error:
            raise InputError(f"{manifest.place(entry)}: {error}") from None
        capture = Capture(pixels, entry.eye, entry.sensor, entry.scan)
        specimens.append(Specimen(entry.path, capture, (entry.subject, entry.eye)))
    return specimens


def records_of_each_kind(eye: Specimen) -> dict[int, bytes]:
    """Made from the known geometry, so that a faulty producer cannot fail the template checks."""
    assert eye.drawn and eye.pupil and eye.iris
    raw, pixels, radius = eye.capture.record(), eye.capture.pixels, eye.iris.radius
    assert raw.image
    half = round(radius + max(60, 0.4 * radius))
    place = round(eye.iris.x) - half, round(eye.iris.y) - half, (2 * half + 1,) * 2
    y, x = np.indices(pixels.shape)
    sclera = window(np.hypot(x - eye.iris.x, y - eye.iris.y) <= radius, *place) == 0
    masked = np.where(sclera, np.uint8(200), window(pixels, *place))
    eyelids = window(eye.drawn.upper_lid | eye.drawn.lower_lid, *place)
    eyelids[: half - round(radius)] = eyelids[half + round(radius) :] = True
    masked[eyelids] = 128
    cropped = replace(raw, kind=Kind.CROPPED, width=2 * half + 1, height=2 * half + 1)
    with_masks = replace(raw.image, mask=MaskValues(128, 128, 200), data=masked.tobytes())
    centre = round(eye.pupil.x), round(eye.pupil.y)
    polar = PolarGeometry(96, 512, *centre, round(0.8 * eye.pupil.radius), round(1.15 * radius))
    unwrapped = replace(raw.image, polar=polar, data=forward_polar(pixels, polar).tobytes())
    return {
        Kind.CROPPED: encode_record(with_data(cropped, window(pixels, *place).tobytes())),
        Kind.MASKED: encode_record(replace(cropped, kind=Kind.MASKED, image=with_masks)),
        Kind.RECONSTRUCTED: for_matcher(replace(raw, kind=Kind.POLAR, image=unwrapped), "bicubic"),
    }


def with_boundaries(eye: Specimen) -> bytes:
    """Kind 1 with ellipses and chain codes, which move the image from its usual place (6.7)."""
    record, ellipses, chains = eye.capture.record(), [], []
    assert record.image and eye.pupil and eye.iris
    for circle in (eye.pupil, eye.iris):
        x, y, radius = round(circle.x), round(circle.y), round(circle.radius)
        ellipses.append(Ellipse(x, y, x + radius, y, x, y - radius))
        turns = np.linspace(0, 2 * np.pi, 16 * radius, endpoint=False)
        around = np.rint([x + radius * np.cos(turns), y - radius * np.sin(turns)]).astype(int)
        chains.append(ChainCode.through(list(dict.fromkeys(zip(*around.tolist(), strict=True)))))
    image = replace(record.image, pupil=ellipses[0], iris=ellipses[1])
    image = replace(image, pupil_chain=chains[0], sclera_chain=chains[1])
    return encode_record(replace(record, image=image))


def malformed_records(record: Record) -> Iterator[tuple[str, bytes]]:
    """The record length is always true: it is all that an SDK can know of its buffer's size."""
    whole = encode_record(record)

    def altered(offset: int, layout: str, *values: object, length: int = len(whole)) -> bytes:
        content = bytearray(whole[:length])
        struct.pack_into(">I", content, 9, length)
        struct.pack_into(f">{layout}", content, offset, *values)
        return bytes(content)

    yield "a failure record", encode_record(replace(record, image=None))
    yield "a record that claims 65535 × 65535 pixels", altered(24, "HH", 65535, 65535)
    yield "a record cut off in its image", altered(8, "B", 1, length=1107)
    yield "a record cut off in its header", altered(8, "B", 1, length=60)
    yield "a record of 0 × 0 pixels", altered(24, "HH", 0, 0)
    yield "a record with a false image length", altered(49, "I", 0xFFFFFFFF)
    yield "a record with a false chain code length", altered(103, "H", 0xFFFF)
    yield "a record with a wrong identifier", altered(0, "4s", b"FIR\0")
    yield "a record of kind 99", altered(8, "B", 99)
    yield "a record of depth 16", altered(28, "B", 16)
    yield "a record of kind 48 without polar fields", altered(8, "B", 48)
    yield "a record with wild ellipses", altered(79, "12H", *[0x7FF0, 0x8000, 0xFFFE] * 4)
