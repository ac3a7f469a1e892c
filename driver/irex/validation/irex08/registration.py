"""Where a crop really lies in its source, and whether it was turned, judged from the pixels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from irex.formats import PolarGeometry
from irex.imaging import forward_polar
from irex.imaging.geometry import window
from irex.imaging.rasters import Pixels, Region

_Detail = NDArray[np.float32]
SAME_PICTURE = 0.6  # The least correlation of fine detail between two copies of one picture.


class Placement(NamedTuple):
    left: int
    top: int


def detail(pixels: Pixels) -> _Detail:
    """The fine structure, which survives a change of brightness or contrast."""
    values = pixels.astype(np.float32)
    fine = ndimage.uniform_filter(values, 3) - ndimage.uniform_filter(values, 11)
    return np.clip(fine, -4, 4)  # type: ignore[no-any-return]


def correlation(a: _Detail, b: _Detail) -> float:
    power = float(np.sqrt(np.sum(a * a) * np.sum(b * b)))
    return float(np.sum(a * b)) / power if power else 0.0


def locate(crop: Pixels, source: Pixels, ignored: Region) -> Placement | None:
    """None if the crop is no shifted copy of any part of the source."""
    counted = ~ndimage.maximum_filter(ignored | (crop == 0), 13)
    own, whole = detail(crop) * counted, detail(source)
    shape = [
        fft.next_fast_len(a + b, real=True) for a, b in zip(own.shape, whole.shape, strict=True)
    ]
    surface = fft.irfft2(fft.rfft2(whole, shape) * np.conj(fft.rfft2(own, shape)), shape)
    peak = np.unravel_index(np.argmax(surface), surface.shape)
    top, left = (
        int(p - n if p >= size else p) for p, n, size in zip(peak, shape, whole.shape, strict=True)
    )
    counted &= window(np.ones(source.shape, bool), left, top, crop.shape)
    match = correlation(own * counted, window(whole, left, top, crop.shape) * counted)
    return Placement(left, top) if match > SAME_PICTURE else None


def turned_by(crop: Pixels, source: Pixels, x: float, y: float, radius: float) -> int:
    """The degrees by which a crop is turned about its middle, which is (x, y) in the source."""
    rings = []
    for pixels, centre in ((crop, (crop.shape[1] // 2, crop.shape[0] // 2)), (source, (x, y))):
        ring = PolarGeometry(
            48, 360, round(centre[0]), round(centre[1]), int(radius / 2), int(radius * 1.4)
        )
        smooth = ndimage.gaussian_filter(
            forward_polar(pixels, ring).astype(np.float32), 2, mode="wrap"
        )
        rings.append(np.clip(np.roll(smooth, 2, axis=1) - np.roll(smooth, -2, axis=1), -3, 3))
    matches = {
        turn: correlation(rings[0], np.roll(rings[1], turn, axis=1)) for turn in range(-179, 181)
    }
    best = max(matches, key=matches.__getitem__)
    return best if abs(best) > 1 and matches[best] > max(0.4, matches[0] + 0.1) else 0
