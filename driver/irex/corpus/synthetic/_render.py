"""One capture, from the seed to the pixels."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from irex.corpus.synthetic._arguments import (
    EYES,
    check_difficulty,
    check_eye,
    check_sensor,
    check_whole,
)
from irex.corpus.synthetic._camera import photograph
from irex.corpus.synthetic._capture import Capture, draw_capture
from irex.corpus.synthetic._eyeball import paint_eyeball
from irex.corpus.synthetic._geometry import Circle, map_face
from irex.corpus.synthetic._highlights import paint_highlights
from irex.corpus.synthetic._lashes import paint_lashes
from irex.corpus.synthetic._sensors import SENSORS
from irex.corpus.synthetic._skin import map_relief, paint_skin
from irex.corpus.synthetic._streams import Topic, stream
from irex.corpus.synthetic._subject import draw_subject
from irex.corpus.synthetic._texture import iris_texture


@dataclass(frozen=True, eq=False)
class SyntheticEye:
    """An image from `render_eye`, with the true place of its pupil, iris and eyelids.

    `rotation` is in degrees counter-clockwise as displayed.
    """

    pixels: NDArray[np.uint8] = field(repr=False)
    pupil: Circle
    iris: Circle
    rotation: float
    interlaced: bool
    _capture: Capture = field(repr=False)

    @cached_property
    def upper_lid(self) -> NDArray[np.bool_]:
        """True on the upper lid and all skin above it. Lashes over the eye are not included."""
        face = map_face(self._capture.pose, self._capture.lids)
        return (face.outside > 0) & (face.above >= face.below)

    @cached_property
    def lower_lid(self) -> NDArray[np.bool_]:
        """True on the lower lid and all skin below it; never where `upper_lid` is."""
        face = map_face(self._capture.pose, self._capture.lids)
        return (face.outside > 0) & (face.below > face.above)


def render_eye(
    seed: int,
    subject: int,
    eye: str,
    capture: int,
    *,
    sensor: str = "LG2200",
    difficulty: float = 1.0,
) -> SyntheticEye:
    """Draw capture number `capture` of the "left" or "right" eye of subject number `subject`.

    `sensor` is "LG2200" or "PIER". `difficulty`, from 0 to 3, scales every fault: 0 gives a sharp,
    upright, wide-open eye. The same arguments always give the same eye.

    Examples:
        >>> eye = render_eye(seed=0, subject=7, eye="left", capture=0)
        >>> eye.pixels.shape, eye.pupil.radius < eye.iris.radius
        ((480, 640), True)
    """
    for name, value in (("seed", seed), ("subject", subject), ("capture", capture)):
        check_whole(name, value, least=0)
    check_eye(eye)
    check_sensor(sensor)
    check_difficulty(difficulty)

    side, camera, person = EYES.index(eye), SENSORS[sensor], draw_subject(seed, subject)
    key = (subject, side, capture, camera.number)
    shot = draw_capture(stream(seed, Topic.CAPTURE, *key), person, eye, camera, float(difficulty))
    rng = stream(seed, Topic.RENDERING, *key)

    face = map_face(shot.pose, shot.lids)
    relief = map_relief(person, face)
    texture = iris_texture(seed, subject, side)
    eyeball = paint_eyeball(rng, person, texture, shot, face, relief.mottle)
    scene = paint_skin(eyeball, person, shot, face, relief)
    paint_highlights(rng, scene, shot)
    paint_lashes(stream(seed, Topic.LASHES, subject, side), scene, person, shot)
    pixels = photograph(rng, scene, shot, camera)
    return SyntheticEye(
        pixels, shot.pupil, shot.pose.iris, shot.pose.rotation, camera.interlaced, shot
    )
