"""The images that an SDK is tried on."""

import functools
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from irex.corpus import read_manifest
from irex.corpus.readings import announce, scan_findings
from irex.corpus.synthetic import Circle, SyntheticEye, render_eye
from irex.errors import InputError
from irex.formats import (
    Eye,
    Scan,
    Sensor,
)
from irex.imaging.capture import Capture
from irex.imaging.rasters import read_raster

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

    @property
    def is_eye(self) -> bool:
        return self.identity is not None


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


@functools.cache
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


def real_images(
    manifest_path: Path, most: int = MOST_REAL_IMAGES
) -> tuple[list[Specimen], dict[Path, str]]:
    """The first images, and the files that the SDK must not be able to read for itself."""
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
    private = {entry.file.resolve(): "the corpus" for entry in manifest.included[:most]}
    return specimens, private | {manifest_path.resolve(): "the manifest"}
