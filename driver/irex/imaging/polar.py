"""The unsegmented polar transform (IREX 08 clause 6.6), with the conventions of NIST's code.

Row i lies at r = inner + i·(outer − inner)/rows. Column j lies at t = 2πj/columns, where
x = cx + r·sin t and y = cy + r·cos t: from 6 o'clock, counter-clockwise as displayed.
"""

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from irex.binding import ffi, native, pointer
from irex.errors import InputError
from irex.formats.iris.record import PolarGeometry
from irex.imaging.rasters import Pixels

Interpolation = Literal["bilinear", "bicubic"]
_Floats = NDArray[np.float64]


def polar_grid(geometry: PolarGeometry) -> tuple[_Floats, _Floats]:
    """The x and y, in the parent image, of every polar sample."""
    rows, columns, x, y, inner, outer = geometry
    radius = (inner + np.arange(rows) * (outer - inner) / rows)[:, None]
    angle = 2 * np.pi * np.arange(columns) / columns
    return x + radius * np.sin(angle), y + radius * np.cos(angle)


def forward_polar(
    pixels: Pixels, geometry: PolarGeometry, interpolation: Interpolation = "bicubic"
) -> Pixels:
    """Unwrap a ring of an image into a rectangle, with a row for each radius from the inner out.

    Columns start at 6 o'clock and go counter-clockwise as displayed. Samples too near the frame to
    interpolate are 0 (IREX 08, clause 6.6).

    Examples:
        >>> from irex.corpus.synthetic import render_eye
        >>> from irex.formats import PolarGeometry
        >>> eye = render_eye(0, 7, "left", 0)
        >>> x, y = round(eye.iris.x), round(eye.iris.y)
        >>> ring = PolarGeometry(64, 256, x, y, inner_radius=20, outer_radius=140)
        >>> forward_polar(eye.pixels, ring).shape
        (64, 256)
    """
    checked = _checked(geometry, interpolation)
    # skimage.transform.warp_polar takes 8 times as long, and has no inner radius.
    polar = np.zeros(geometry[:2], np.uint8)
    bicubic = interpolation == "bicubic"
    native().polar_forward(_bytes(pixels), *pixels.shape[::-1], checked, bicubic, _bytes(polar))
    return polar


def reverse_polar(
    polar: Pixels,
    geometry: PolarGeometry,
    size: tuple[int, int],
    interpolation: Interpolation = "bicubic",
) -> Pixels:
    """Wrap a polar image back into its ring, which undoes `forward_polar`.

    `size` is the width and height of the image to make. Outside the ring it is 0.
    """
    checked = _checked(geometry, interpolation)
    if polar.shape != geometry[:2]:
        raise InputError(f"the polar image is {polar.shape}, but its geometry is {geometry[:2]}")
    parent = np.zeros(size[::-1], np.uint8)
    native().polar_reverse(
        _bytes(polar), checked, interpolation == "bicubic", _bytes(parent), *size
    )
    return parent


def _checked(geometry: PolarGeometry, interpolation: str) -> Any:
    if interpolation not in ("bilinear", "bicubic"):
        raise InputError(f'interpolation is "{interpolation}"; expected bilinear or bicubic')
    if min(geometry[:2]) < 1 or not 0 <= geometry.inner_radius < geometry.outer_radius:
        raise InputError(f"{geometry} has no samples, or its radii are not in order")
    if not all(0 <= value <= 0xFFFF and value % 1 == 0 for value in geometry):
        raise InputError(f"{geometry} does not fit the two-byte fields of Table 6")
    return ffi().new("polar_geometry *", list(map(int, geometry)))


def _bytes(pixels: Pixels) -> Any:
    if pixels.ndim != 2 or pixels.dtype != np.uint8:
        raise InputError(f"expected rows of uint8 pixels, not {pixels.dtype} {pixels.shape}")
    return pointer(pixels)
