"""Paint the eyeball as if it had no lids: sclera, tear duct, iris and pupil."""

import math

import numpy as np

from irex.corpus.synthetic._capture import Capture
from irex.corpus.synthetic._fields import (
    Field,
    bell,
    enlarge,
    mix,
    periodic_noise,
    ramp,
    sample_polar,
    sample_smooth,
)
from irex.corpus.synthetic._geometry import FaceMap, Window, offsets_from, window_around
from irex.corpus.synthetic._subject import Subject
from irex.corpus.synthetic._texture import IrisTexture

_PUPIL_SHADE = 7.0


def paint_eyeball(
    rng: np.random.Generator,
    subject: Subject,
    texture: IrisTexture,
    capture: Capture,
    face: FaceMap,
    mottle: Field,
) -> Field:
    picture = subject.sclera_shade * (enlarge(_sclera(face.coarse())) + 0.011 * mottle)
    iris, pupil = capture.pose.iris, capture.pupil
    window = window_around(iris.x, iris.y, 1.15 * iris.radius)
    from_pupil, radial, turns = _rubber_sheet(capture, window)
    stroma = _stroma(rng, subject, texture, capture, radial, turns)
    stroma += capture.reflections * _reflections(rng, face.u[window], face.v[window])
    disc = mix(_PUPIL_SHADE, stroma, ramp(from_pupil, pupil.radius - 1.3, pupil.radius + 1.3))
    from_centre = np.sqrt(face.u[window] ** 2 + face.v[window] ** 2)
    cover = ramp(from_centre, 1 + subject.limbus_width, 1 - subject.limbus_width)
    picture[window] = mix(picture[window], disc, cover)
    return picture


def _sclera(face: FaceMap) -> Field:
    """Shade a ball that turns away from the light, and the folds of the tear duct beside it."""
    ball = 1 - 0.27 * ramp(face.along, 0.25, 1.05) - 0.06 * ramp(face.along, -0.45, -0.8)
    arc = face.along - 0.07 * (face.above - face.below) ** 2
    folds = 0.07 * bell(arc, -0.76, 0.022) + 0.03 * bell(arc, -0.66, 0.015)
    shade: Field = ball + 0.24 * ramp(arc, -0.75, -0.86) - folds
    return shade


def _rubber_sheet(capture: Capture, window: Window) -> tuple[Field, Field, Field]:
    """Give pixels from the pupil's centre, the share of the way to the limbus, and the angle."""
    iris, pupil = capture.pose.iris, capture.pupil
    right, down = offsets_from(pupil.x, pupil.y, window)
    distance = np.sqrt(right * right + down * down + 1e-6)
    apart_x, apart_y = iris.x - pupil.x, iris.y - pupil.y
    towards = (right * apart_x + down * apart_y) / distance
    limbus = towards + np.sqrt(towards * towards + (iris.radius**2 - apart_x**2 - apart_y**2))
    radial = np.clip((distance - pupil.radius) / (limbus - pupil.radius), 0, 1)
    turns = np.arctan2(-down, right) / math.tau - capture.pose.rotation / 360
    return distance, radial, turns


def _stroma(
    rng: np.random.Generator,
    subject: Subject,
    texture: IrisTexture,
    capture: Capture,
    radial: Field,
    turns: Field,
) -> Field:
    """Light the texture. Tissue is no perfect rubber sheet, so it slides a little in between."""
    dilation = capture.pupil.radius / capture.pose.iris.radius - subject.pupil_ratio
    slack = 4 * radial * (1 - radial)
    slide, twist = (
        capture.stretch * slack * sample_smooth(periodic_noise(rng, (8, 96), (2, 3)), radial, turns)
        for _ in range(2)
    )
    tissue = (radial + slide + 0.4 * dilation * slack, turns + 0.12 * twist)
    shading = _shading(rng, sample_polar(texture.height, *tissue)) * ramp(radial, 1, 0.85)
    pattern = sample_polar(texture.brightness, *tissue) + capture.raking_light * shading
    pattern /= math.hypot(1, 0.7 * capture.raking_light)
    ruff = 1 - 0.35 * ramp(radial + 0.01 * pattern, 0.06, 0)
    rim = 1 - 0.13 * ramp(radial, 0.6, 0.98)
    return subject.iris_shade * ruff * rim * (1.04 + subject.texture_contrast * pattern)


def _shading(rng: np.random.Generator, height: Field) -> Field:
    """Give the slope towards a light from any side, scaled to about unit variance."""
    direction = rng.uniform(0, math.tau)
    down, right = np.gradient(height, axis=0), np.gradient(height, axis=1)
    slope: Field = math.cos(direction) * right + math.sin(direction) * down
    return (6 * slope).clip(-2.5, 2.5)


def _reflections(rng: np.random.Generator, u: Field, v: Field) -> Field:
    """Mirror the lit nose and cheek in the cornea, as a few soft patches."""
    patches = periodic_noise(rng, (32, 128), (2.5, 2.5))
    pattern = ramp(sample_smooth(patches, 0.5 + 0.45 * v, 0.11 * u), 0.2, 1.6)
    return pattern * (0.35 + ramp(0.5 * v - u, 0.2, 0.9))
