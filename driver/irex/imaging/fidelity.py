"""How far a decompressed image lies from its original (IREX 08 clause 5.11)."""

import math
from typing import NamedTuple

import numpy as np

from irex.binding import ffi, native, pointer
from irex.errors import InputError
from irex.imaging.rasters import Pixels, Region

PEAK_POWER = 255.0**2


class Distortion(NamedTuple):
    """Mean squares of the original and of the error; NaN over an empty region."""

    signal: float
    error: float


def distortion(original: Pixels, decoded: Pixels, region: Region | None = None) -> Distortion:
    _check(original, decoded)
    if region is not None and region.shape != original.shape:
        raise InputError(f"the region is {region.shape}, but the images are {original.shape}")
    counted = ffi().NULL if region is None else pointer(region.astype(bool).view(np.uint8))
    sums = np.zeros(3, np.uint64)
    native().pixels_errors(
        pointer(original), pointer(decoded), counted, original.size, pointer(sums)
    )
    pixels, signal, error = sums.tolist()
    return Distortion(signal / pixels, error / pixels) if pixels else Distortion(math.nan, math.nan)


def _check(original: Pixels, decoded: Pixels) -> None:
    if original.shape != decoded.shape or original.ndim != 2:
        raise InputError(f"expected two images of one shape: {original.shape}, {decoded.shape}")
    if not original.dtype == decoded.dtype == np.uint8:
        raise InputError(f"expected uint8 pixels, not {original.dtype} and {decoded.dtype}")


def decibels(power: float, error: float) -> float:
    if error == 0:
        return math.inf
    return -math.inf if power == 0 else 10 * math.log10(power / error)


def psnr(original: Pixels, decoded: Pixels, region: Region | None = None) -> float:
    """The peak signal-to-noise ratio of a decoded image, in decibels.

    It is 10·log10(255² / mean squared error), over the true pixels of `region` if one is given.
    """
    return decibels(PEAK_POWER, distortion(original, decoded, region).error)


def snr(original: Pixels, decoded: Pixels, region: Region | None = None) -> float:
    """The signal-to-noise ratio of a decoded image, in decibels.

    It is 10·log10(mean square of the original / mean squared error). The mean is not removed.
    """
    return decibels(*distortion(original, decoded, region))


def ssim(original: Pixels, decoded: Pixels) -> float:
    """The structural similarity of a decoded image to its original, which is 1 if they are equal.

    It is the mean over uniform 7 × 7 windows, and NaN for a smaller image.
    """
    _check(original, decoded)
    # scikit-image gives the same value, in over 50 times the time.
    return float(native().pixels_ssim(pointer(original), pointer(decoded), *original.shape[::-1]))
