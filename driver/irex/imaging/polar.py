"""The unsegmented polar transform (IREX 08 clause 6.6), with the conventions of NIST's code.

Row i lies at r = inner + i·(outer − inner)/rows. Column j lies at t = 2πj/columns, where
x = cx + r·sin t and y = cy + r·cos t: from 6 o'clock, counter-clockwise as displayed.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from irex.errors import InputError
from irex.formats.record import PolarGeometry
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
    """Sample the annulus. Samples too near the frame for the kernel are 0."""
    _check(geometry, interpolation)
    x, y = polar_grid(geometry)
    height, width = pixels.shape
    margin = 2 if interpolation == "bicubic" else 1
    inside = (x >= 1) & (y >= 1) & (x < width - margin) & (y < height - margin)
    polar = np.zeros(x.shape, np.uint8)
    polar[inside] = _sample(pixels, x[inside], y[inside], interpolation)
    return polar


def reverse_polar(
    polar: Pixels,
    geometry: PolarGeometry,
    size: tuple[int, int],
    interpolation: Interpolation = "bicubic",
) -> Pixels:
    """Rebuild a parent image of `size`, width then height. Outside the annulus it is 0."""
    _check(geometry, interpolation)
    rows, columns, x, y, inner, outer = geometry
    if polar.shape != (rows, columns):
        raise InputError(f"the polar image is {polar.shape}, but its geometry is {rows, columns}")
    left, top = max(x - outer, 0), max(y - outer, 0)
    parent = np.zeros(size[::-1], np.uint8)
    window = parent[top : y + outer + 1, left : x + outer + 1]
    dx = np.arange(window.shape[1], dtype=float) + (left - x)
    dy = np.arange(window.shape[0], dtype=float)[:, None] + (top - y)
    row = (np.sqrt(dx * dx + dy * dy) - inner) * rows / (outer - inner)
    inside = (row >= 1) & (row < rows - 2 if interpolation == "bicubic" else row <= rows - 2)
    dx, dy = (np.broadcast_to(offset, row.shape)[inside] for offset in (dx, dy))
    column = np.arctan2(dx, dy) * (columns / (2 * np.pi))
    column[column < 0] += columns
    wrapped = np.pad(polar, ((0, 0), (1, 3)), mode="wrap")
    window[inside] = _sample(wrapped, column + 1, row[inside], interpolation)
    return parent


def _check(geometry: PolarGeometry, interpolation: str) -> None:
    if interpolation not in ("bilinear", "bicubic"):
        raise InputError(f'interpolation is "{interpolation}"; expected bilinear or bicubic')
    if min(geometry[:2]) < 1 or not 0 <= geometry.inner_radius < geometry.outer_radius:
        raise InputError(f"{geometry} has no samples, or its radii are not in order")


def _weights(t: _Floats, interpolation: Interpolation) -> list[_Floats]:
    if interpolation == "bilinear":
        return [1 - t, t]
    # Catmull-Rom.
    u = 1 - t
    before, after = -0.5 * t * u * u, -0.5 * t * t * u
    near = 1 + t * t * (1.5 * t - 2.5)
    return [before, near, 1 - before - near - after, after]


def _sample(pixels: Pixels, x: _Floats, y: _Floats, interpolation: Interpolation) -> Pixels:
    column, row = x.astype(np.intp), y.astype(np.intp)
    across, down = _weights(x - column, interpolation), _weights(y - row, interpolation)
    width = pixels.shape[1]
    corner = row * width + column - (len(across) // 2 - 1) * (width + 1)
    flat = pixels.ravel()
    total = np.zeros(x.shape)
    for i, row_weight in enumerate(down):
        total += row_weight * sum(
            weight * flat[i * width + j :].take(corner) for j, weight in enumerate(across)
        )
    return np.clip(total + 0.5, 0, 255).astype(np.uint8)
