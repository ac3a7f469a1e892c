"""Paint the lids and the skin around them, over the eyeball."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from irex.corpus.synthetic._capture import Capture
from irex.corpus.synthetic._fields import Field, bell, mix, periodic_noise, ramp
from irex.corpus.synthetic._geometry import FaceMap
from irex.corpus.synthetic._streams import Topic, stream
from irex.corpus.synthetic._subject import Subject

_TILE = 1024  # a power of two, so that a bit mask wraps it
_TEXELS_PER_RADIUS = 150


@dataclass(frozen=True, slots=True)
class Relief:
    """Skin detail of unit variance."""

    pores: Field
    mottle: Field


def map_relief(subject: Subject, face: FaceMap) -> Relief:
    """Lay the subject's patch of the skin tile on the face, bent to follow the lids."""
    bent = face.v + 0.11 * face.u * face.u * np.tanh(0.9 * face.v - 0.2)
    row = (bent * _TEXELS_PER_RADIUS + (_TILE + subject.skin_patch[0])).astype(np.int32)
    column = (face.u * _TEXELS_PER_RADIUS + (_TILE + subject.skin_patch[1])).astype(np.int32)
    texel = ((row & (_TILE - 1)) * _TILE + (column & (_TILE - 1))).astype(np.intp)
    tile = _tile()
    return Relief(tile.pores.take(texel), tile.mottle.take(texel))


def paint_skin(
    eyeball: Field, subject: Subject, capture: Capture, face: FaceMap, relief: Relief
) -> Field:
    outside = np.maximum(face.above, face.below) + 0.002 * relief.mottle
    shade = _folds(subject, capture, face, relief) * _contours(face)
    # The wet margin of a lid is smooth; pores begin beyond the lashes.
    dry = ramp(outside, 0.1, 0.4)
    shade += dry * (0.011 * relief.pores + 0.009 * relief.mottle)
    shade += dry * _gloss(subject, face, relief)
    shadow = 1 - 0.2 * ramp(face.above, -0.26, 0.05) - 0.13 * ramp(face.below, -0.07, 0.02)
    return mix(eyeball * shadow, subject.skin_shade * shade, ramp(outside, -0.025, 0.025))


@cache
def _tile() -> Relief:
    rng = stream(0, Topic.SKIN)

    def noise(down: float, across: float) -> Field:
        return periodic_noise(rng, (_TILE, _TILE), (down, across))

    return Relief(pores=noise(1.3, 2.4), mottle=0.6 * noise(4, 7) + 0.8 * noise(18, 24))


def _folds(subject: Subject, capture: Capture, face: FaceMap, relief: Relief) -> Field:
    """Shade the lash line, the crease of the upper lid and the bag under the lower."""
    span = ramp(np.abs(face.along), 1.35, 0.65)
    # The crease stays where it is when the lid comes down.
    height = max(subject.crease_height + 0.7 * (subject.lids.top - capture.lids.top), 0.2)
    over_crease = face.above - height * (1 - 0.2 * face.along * face.along) + 0.005 * relief.mottle
    crease = 0.6 * bell(over_crease, 0, 0.028) + 0.55 * bell(over_crease, 0, 0.17)
    lash_line = bell(face.above, 0.05 + 0.12 * capture.lash_curl, 0.1) * ramp(face.along, -1, 0.6)
    under = 0.05 * bell(face.below, 0.28, 0.1) - 0.03 * bell(face.below, 0.07, 0.05)
    return 1 - span * (subject.crease_depth * crease + 0.2 * lash_line + under)


def _contours(face: FaceMap) -> Field:
    """Light the side of the nose and the cheek more than the socket and the temple."""
    socket = bell(face.above, 1.35, 0.45)
    return 1.03 + 0.025 * (face.v - face.u) - 0.15 * ramp(face.u, 0.8, 3.2) - 0.07 * socket


def _gloss(subject: Subject, face: FaceMap, relief: Relief) -> Field:
    """Let pores glint where the skin faces the lamp."""
    cheek = bell(face.below, 0.75, 0.4) * bell(face.u, -0.5, 1.2)
    lid = bell(face.above, 0.45, 0.25) * bell(face.u, -0.3, 1.3)
    facing = subject.skin_gloss * (cheek + 0.6 * lid + 0.6 * ramp(face.u, -1.6, -3))
    glint = relief.pores + 0.35 * relief.mottle + 2.4 * facing
    return 0.03 * facing + 0.3 * ramp(glint, 2.2, 3.8)
