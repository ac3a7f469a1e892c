"""The rules by which any decoded image becomes 8-bit grey."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from irex.errors import InputError

Pixels = NDArray[np.uint8]

MAX_SIDE = 65_535  # Table 6 gives width and height two bytes each.
MAX_PIXELS = 64_000_000
_DEPTHS = (8, 10, 12, 14, 16)


class Raster(NamedTuple):
    pixels: Pixels
    conversion: str = ""  # What the user is told of how the pixels came to be 8-bit grey.
    lossy: bool = False
    depth: int = 8  # The number of bits that were taken to span black to white.
    inferred: bool = False  # Whether that number was judged from the brightest pixel.
    turned: bool = False  # Whether an orientation tag was obeyed.
    # Whether these pixels differ from the plain reading, which knows no depth but an inferred one,
    # no white-is-zero of 16 bits and no orientation but a TIFF's. See `rasters.revision_of`.
    revised: bool = False

    def noting(self, note: str) -> "Raster":
        return self._replace(conversion="; ".join(filter(None, (self.conversion, note))))

    def revising(self, plain: "Raster") -> "Raster":
        return self._replace(revised=plain.revised or not np.array_equal(self.pixels, plain.pixels))


def check_size(size: tuple[int, int]) -> None:
    if min(size) < 1:
        raise InputError(f"an image of {size[0]} × {size[1]} pixels is empty")
    if max(size) > MAX_SIDE or size[0] * size[1] > MAX_PIXELS:
        raise InputError(
            f"{size[0]} × {size[1]} pixels is past the limit of "
            f"{MAX_SIDE:,} a side and {MAX_PIXELS:,} in all"
        )


def from_deep(values: NDArray[Any], depth: int | None = None) -> Raster:
    """Keep the top 8 of `depth` bits. Cameras store fewer bits in 16, so by default the depth is
    the least of the usual ones that holds the brightest pixel."""
    highest = int(values.max())
    if values.dtype.kind == "f" or values.min() < 0 or highest > 0xFFFF:
        raise InputError("the pixels are not unsigned integers of up to 16 bits; convert the image")
    if depth and highest >> depth:
        raise InputError(f"a pixel is {highest:,}, more than the stated {depth} bits can hold")
    used = depth or next(bits for bits in _DEPTHS if not highest >> bits)
    what = "grey" if depth or used == 16 else "data in 16-bit pixels"
    done = "read as it is" if used == 8 else "reduced to its top 8 bits"
    pixels = (values >> (used - 8)).astype(np.uint8)
    return Raster(pixels, f"{used}-bit {what} was {done}", depth=used, inferred=not depth)


def from_samples(values: NDArray[Any], stored: int, stated: int | None) -> Raster:
    """Samples of `stored` bits, of which the user may have `stated` how many are in use."""
    plain = from_deep(values, stored if stored < 16 else None)
    return from_deep(values, min(stated, stored)).revising(plain) if stated else plain


def from_negative(values: NDArray[Any], depth: int | None) -> Raster:
    """16-bit samples in which 0 is white. Black is 65,535, or the most that fewer bits hold."""
    if int(values.max()) >> (depth or _DEPTHS[-2]):
        return from_deep(0xFFFF - values, depth)
    negative = from_deep(values, depth)
    return negative._replace(pixels=~negative.pixels)


def from_maximum(values: NDArray[Any], maximum: int) -> Pixels:
    """Scale 0 to `maximum` onto 0 to 255, to the nearest level."""
    if (highest := int(values.max())) > maximum:
        raise InputError(f"a pixel is {highest:,}, above the stated maximum value of {maximum:,}")
    levels = (np.arange(maximum + 1) * 510 + maximum) // (2 * maximum)
    return np.asarray(levels.astype(np.uint8)[values])


def from_image(image: Image.Image, depth: int | None = None) -> Raster:
    if image.mode == "L":
        return Raster(np.asarray(image))
    if image.mode.startswith(("I", "F")):
        return from_samples(np.asarray(image), 16, depth)
    with warnings.catch_warnings(action="ignore"):
        colour = image.convert("RGBA")
    channels = np.asarray(colour)
    if (channels[..., 1:3] == channels[..., :1]).all():
        raster = Raster(np.ascontiguousarray(channels[..., 0]))
    else:
        raster = Raster(
            np.asarray(colour.convert("L")), "colour was reduced to luma (ITU-R BT.601)"
        )
    return raster.noting("transparency was ignored" if channels[..., 3].min() < 255 else "")
