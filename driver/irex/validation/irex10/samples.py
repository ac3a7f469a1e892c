"""The images that an IREX 10 library is tried on. A sample is what one template is made from."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irex.formats import Eye
from irex.sdk.irex10.calls import Image
from irex.validation.specimens import Specimen, clean_eyes


class Sample(NamedTuple):
    """`eyes` has the identity of each eye that it shows, so that mates are known."""

    name: str
    images: tuple[Image, ...]
    eyes: frozenset[object] = frozenset()


class Samples(NamedTuple):
    enrolled: Sequence[Sample]
    searched: Sequence[Sample]


def _sample(name: str, specimens: Sequence[Specimen], labelled: bool) -> Sample:
    images = (
        Image(s.capture.pixels, s.capture.eye if labelled else Eye.UNKNOWN) for s in specimens
    )
    return Sample(name, tuple(images), frozenset(each.identity for each in specimens))


def ordinary() -> Samples:
    """Three eyes and a pair. As in NIST's validation, only the enrolled pair says which is left."""
    first, second = clean_eyes()[:3], clean_eyes()[3:]
    enrolled, searched = ([_sample(s.name, [s], False) for s in each] for each in (first, second))
    enrolled.append(_sample("a labelled pair of eyes", first[:2], True))
    searched.append(_sample("an unlabelled pair of eyes", second[:2], False))
    return Samples(enrolled, searched)


def real(specimens: Sequence[Specimen]) -> Samples:
    samples = [_sample(each.name, [each], True) for each in specimens]
    return Samples(samples, samples)


@functools.cache
def odd() -> Samples:
    """Those sorts that NIST's validation has. A library may refuse any of them."""
    eye = clean_eyes()[0]
    assert eye.iris
    pixels, blank = eye.capture.pixels, np.full((480, 640), 128, np.uint8)
    y, x = np.indices(pixels.shape)
    across, down = (x - eye.iris.x) / eye.iris.radius, (y - eye.iris.y) / eye.iris.radius
    closed = np.where(np.abs(down) < 1.3, pixels[0], pixels)
    closed[np.abs(down - 0.4 + 0.1 * across**2) < 0.06] = 30  # The line of the lashes.
    images = {
        "a 1 × 1 image": blank[:1, :1],
        "a blank image": blank,
        "a black image": np.zeros_like(blank),
        "noise": np.random.default_rng(0).integers(0, 256, blank.shape, np.uint8),
        "a 320 × 240 image": pixels[::2, ::2],
        "a 1280 × 960 image": pixels.repeat(2, 0).repeat(2, 1),
        "an RGB image": np.dstack([pixels] * 3),
        "a mirrored eye": pixels[:, ::-1],
        "an eye upside down": pixels[::-1],
        "a closed eye": closed,
    }
    samples = [Sample(name, (Image(content),)) for name, content in images.items()]
    pair = Image(pixels, Eye.LEFT), Image(blank, Eye.RIGHT)
    samples.append(Sample("a pair with one blank image", pair))
    return Samples(samples, samples)
