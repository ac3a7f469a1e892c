"""Paint the lids and the skin around them, over the eyeball."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from irex.corpus.synthetic._capture import Capture
from irex.corpus.synthetic._fields import Field, bell, enlarge, mix, periodic_noise, ramp, reduce
from irex.corpus.synthetic._geometry import FaceMap
from irex.corpus.synthetic._streams import Topic, stream
from irex.corpus.synthetic._subject import Subject

_TILE = 512  # a power of two, so that a bit mask wraps it
_TEXELS_PER_RADIUS = 150


@dataclass(frozen=True, slots=True)
class Relief:
    """Skin detail of unit variance."""

    pores: Field
    mottle: Field


def map_relief(subject: Subject, face: FaceMap) -> Relief:
    """Lay the subject's patch of the skin tile on the face, bent to follow the lids."""
    bend = enlarge(0.11 * reduce(face.u) ** 2 * np.tanh(0.9 * reduce(face.v) - 0.2))
    # Whole tiles are added so that truncation rounds down on both sides of the origin.
    row, column = (
        (place * _TEXELS_PER_RADIUS + (4 * _TILE + start)).astype(np.int16) & (_TILE - 1)
        for place, start in zip((face.v + bend, face.u), subject.skin_patch, strict=True)
    )
    texel = row.astype(np.intp)
    texel *= _TILE
    texel += column
    tile = _tile()
    return Relief(tile.pores.take(texel), tile.mottle.take(texel))


def paint_skin(
    eyeball: Field, subject: Subject, capture: Capture, face: FaceMap, relief: Relief
) -> Field:
    coarse = face.coarse()
    shade = enlarge(_contours(subject, capture, coarse))
    shade -= _crease(subject, capture, face, relief)
    # The wet margin of a lid is smooth; pores begin beyond the lashes.
    dry = ramp(face.outside, 0.08, 0.35)
    facing = enlarge(_facing(subject, coarse))
    glints = facing * ramp(relief.pores + 0.35 * relief.mottle + 1.9 * facing, 1.3, 3.8)
    shade += dry * (0.015 * relief.pores + 0.011 * relief.mottle + 0.42 * glints)

    edge = face.outside + 0.003 * relief.mottle
    shadow = enlarge(1 - 0.15 * ramp(coarse.above, -0.35, 0.05))
    shadow -= 0.11 * ramp(edge, -0.08, 0.01)
    return mix(eyeball * shadow, subject.skin_shade * shade, ramp(edge, -0.028, 0.028))


@cache
def _tile() -> Relief:
    rng = stream(0, Topic.SKIN)

    def noise(down: float, across: float) -> Field:
        return periodic_noise(rng, (_TILE, _TILE), (down, across))

    return Relief(
        pores=0.85 * noise(0.9, 1.4) + 0.55 * noise(1.1, 6),
        mottle=0.6 * noise(4, 7) + 0.8 * noise(18, 24),
    )


def _over_crease(subject: Subject, capture: Capture, face: FaceMap) -> Field:
    """Measure height over the upper lid's crease, which stays put when the lid comes down."""
    height = max(subject.crease_height + 0.7 * (subject.lids.top - capture.lids.top), 0.2)
    return face.above - height * (0.9 + 0.12 * face.along * face.along)


def _crease(subject: Subject, capture: Capture, face: FaceMap, relief: Relief) -> Field:
    line = bell(_over_crease(subject, capture, face) + 0.005 * relief.mottle, 0, 0.026)
    line *= bell(face.along, 0, 0.7)
    line *= 0.5 * subject.crease_depth
    return line


def _contours(subject: Subject, capture: Capture, face: FaceMap) -> Field:
    """Light the nose and the cheek more than the socket and the temple, and shade the folds."""
    socket = bell(face.above, 1.35, 0.45) * ramp(face.u, -3, 1)
    light = 1.03 + 0.02 * (face.v - face.u) - 0.14 * ramp(face.u, 0.8, 3.2) - 0.1 * socket
    fold = 0.65 * subject.crease_depth * bell(_over_crease(subject, capture, face), 0, 0.17)
    lash_line = bell(face.above, 0.05 + 0.12 * capture.lash_curl, 0.11) * ramp(face.along, -1, 0.6)
    bag = 0.05 * bell(face.below, 0.28, 0.1) - 0.02 * bell(face.below, 0.07, 0.06)
    corner = 0.12 * bell(face.along, 1, 0.2) * bell(face.outside, 0, 0.25)
    span = ramp(np.abs(face.along), 1.35, 0.65)
    shade: Field = light * (1 - corner - span * (fold + 0.22 * lash_line + bag))
    return shade


def _facing(subject: Subject, face: FaceMap) -> Field:
    """Say how squarely the skin faces the lamp, for that is where pores glint."""
    cheek = bell(face.below, 0.75, 0.4) * bell(face.u, -0.5, 1.2)
    lid = bell(face.above, 0.4, 0.22) * bell(face.u, -0.3, 1.3)
    nose = ramp(face.u, -1.6, -3) * bell(face.v, 0.5, 1.2)
    facing: Field = subject.skin_gloss * (0.06 + cheek + 0.65 * lid + 0.6 * nose)
    return facing
