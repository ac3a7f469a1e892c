"""Windows and regions of an image."""

from itertools import product
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from irex.formats.iris.record import Ellipse
from irex.imaging.rasters import Pixels, Region

Value = TypeVar("Value", bound=np.generic)
_RUN = 16


def window(image: NDArray[Value], left: int, top: int, shape: tuple[int, ...]) -> NDArray[Value]:
    """The rows and columns of `shape` from a corner; what lies outside the image is 0 (6.3)."""
    result = np.zeros(shape, image.dtype)
    shared = image[max(top, 0) : max(top + shape[0], 0), max(left, 0) : max(left + shape[1], 0)]
    if shared.size:
        result[max(-top, 0) :, max(-left, 0) :][: shared.shape[0], : shared.shape[1]] = shared
    return result


def inside_ellipse(shape: tuple[int, ...], ellipse: Ellipse) -> Region:
    # skimage.draw.ellipse takes 2.5 times as long, and leaves out the pixels on the edge.
    dx = np.arange(shape[1], dtype=np.float32) - ellipse.x
    dy = np.arange(shape[0], dtype=np.float32)[:, None] - ellipse.y
    distance: Any = 0
    for end_x, end_y in (ellipse[2:4], ellipse[4:]):
        x, y = end_x - ellipse.x, end_y - ellipse.y
        square = x * x + y * y
        if not square:
            return np.zeros(shape, bool)
        distance = distance + np.square(dx * (x / square) + dy * (y / square))
    return np.asarray(distance <= 1)


def annulus(shape: tuple[int, ...], pupil: Ellipse, iris: Ellipse) -> Region:
    return inside_ellipse(shape, iris) & ~inside_ellipse(shape, pupil)


def corner_in(source: Pixels, crop: Pixels) -> tuple[int, int] | None:
    """Where a crop was cut, if two runs of pixels near its middle occur unchanged in the source."""
    content, (height, width) = source.tobytes(), crop.shape
    corners = set()
    for down, across in product((4, 5, 3, 6, 2), (4, 2, 5, 3)):
        y, x = height * down // 8, width * across // 8
        run = crop[y, x : x + _RUN].tobytes()
        at = content.find(run) if len(set(run)) >= _RUN // 4 else -1
        if at >= 0:
            corner = at % source.shape[1] - x, at // source.shape[1] - y
            if corner in corners:
                return corner
            corners.add(corner)
    return None
