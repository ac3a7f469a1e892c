"""Where things are: circles in the image, and eyelids in the frame of the face.

The face frame has its origin at the iris centre and the iris radius as its unit. `u` runs towards
the temple and `v` down the face, so one description serves both eyes at any size and rotation.
"""

import math
from dataclasses import dataclass

import numpy as np

from irex.corpus.synthetic._fields import Field, reduce

WIDTH = 640
HEIGHT = 480
COLUMNS: Field = np.arange(WIDTH, dtype=np.float32)[None, :]
ROWS: Field = np.arange(HEIGHT, dtype=np.float32)[:, None]

Window = tuple[slice, slice]

_CORNER_ROUNDING = 0.2
_ARC_STEP = 0.001
_ARC_SAMPLES: Field = np.arange(-7, 7, _ARC_STEP).astype(np.float32)


@dataclass(frozen=True, slots=True)
class Circle:
    """The centre and radius of a synthetic pupil or iris, in pixels.

    Pixel centres lie at integers, and y runs down the image.
    """

    x: float
    y: float
    radius: float


def window_around(x: float, y: float, reach: float) -> Window:
    """Select the pixels within `reach` of a point along both axes; there may be none."""
    return (
        slice(max(0, math.floor(y - reach)), max(0, math.ceil(y + reach) + 1)),
        slice(max(0, math.floor(x - reach)), max(0, math.ceil(x + reach) + 1)),
    )


def offsets_from(x: float, y: float, window: Window) -> tuple[Field, Field]:
    """Give the window's x offsets from a point as a row, and its y offsets as a column."""
    return COLUMNS[:, window[1]] - np.float32(x), ROWS[window[0]] - np.float32(y)


@dataclass(frozen=True, slots=True)
class Pose:
    """The face frame's place in the image."""

    iris: Circle
    rotation: float  # degrees, counter-clockwise as displayed
    temple: int  # +1 where the temple is on the image's right, as for a left eye; else -1

    def to_face(self, x: Field, y: Field) -> tuple[Field, Field]:
        cos, sin = self._direction()
        right, down = (x - self.iris.x) / self.iris.radius, (y - self.iris.y) / self.iris.radius
        return self.temple * cos * right - self.temple * sin * down, sin * right + cos * down

    def to_image(self, u: Field, v: Field) -> tuple[Field, Field]:
        cos, sin = self._direction()
        right, down = self.temple * self.iris.radius * u, self.iris.radius * v
        return self.iris.x + cos * right + sin * down, self.iris.y - sin * right + cos * down

    def _direction(self) -> tuple[float, float]:
        angle = math.radians(self.rotation)
        return math.cos(angle), math.sin(angle)


@dataclass(frozen=True, slots=True)
class Lids:
    """Two arcs that meet at the corners of the eye, in the face frame."""

    nasal: tuple[float, float]
    temporal: tuple[float, float]
    top: float  # how far above the iris centre the upper lid passes
    bottom: float  # how far below it the lower lid passes
    skew: float  # how far the upper lid's peak leans towards the temple

    def along(self, u: Field) -> Field:
        """Measure `u` from -1 at the nasal corner to +1 at the temporal corner."""
        return (u - self.nasal[0]) * (2 / (self.temporal[0] - self.nasal[0])) - 1

    def u_at(self, along: Field) -> Field:
        return (along + 1) * ((self.temporal[0] - self.nasal[0]) / 2) + self.nasal[0]

    def upper(self, u: Field) -> Field:
        """Give `v` on the upper lid's edge."""
        return self._arc(u, -self.top, skew=self.skew, flare=-0.1)

    def lower(self, u: Field) -> Field:
        """Give `v` on the lower lid's edge, which flattens towards the tear duct."""
        return self._arc(u, self.bottom, skew=0.25, flare=0.2)

    def _arc(self, u: Field, crossing: float, skew: float, flare: float) -> Field:
        def chord_and_bow(u: Field) -> tuple[Field, Field]:
            along = self.along(u)
            within = np.clip(along, -1, 1)
            chord = self.nasal[1] + (along + 1) * ((self.temporal[1] - self.nasal[1]) / 2)
            return chord, (1 - along * along) * (1 + within * (skew - flare * within))

        chord, bow = chord_and_bow(u)
        central_chord, central_bow = chord_and_bow(np.zeros(1, np.float32))
        return chord + bow * ((crossing - central_chord) / central_bow)


@dataclass(frozen=True, slots=True)
class FaceMap:
    """Each pixel's place on the face."""

    u: Field
    v: Field
    along: Field  # as `Lids.along`
    above: Field  # height over the upper lid's edge
    below: Field  # depth under the lower lid's edge
    outside: Field  # the greater of the two, but rounded at the corners: positive on skin

    def coarse(self) -> "FaceMap":
        maps = (self.u, self.v, self.along, self.above, self.below, self.outside)
        return FaceMap(*map(reduce, maps))


def map_face(pose: Pose, lids: Lids) -> FaceMap:
    u, v = pose.to_face(COLUMNS, ROWS)
    # Looking the arcs up takes half the time of evaluating them at every pixel.
    nearest = ((u - _ARC_SAMPLES[0]) / _ARC_STEP + 0.5).astype(np.intp)
    above = lids.upper(_ARC_SAMPLES).take(nearest) - v
    below = v - lids.lower(_ARC_SAMPLES).take(nearest)
    outside = 0.5 * (above + below + np.sqrt((above - below) ** 2 + _CORNER_ROUNDING**2))
    return FaceMap(u, v, lids.along(u), above, below, outside)
