"""A picture of a record's image, with the boundaries that the record states drawn over it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from irex.formats.iris.codes import Kind
from irex.formats.iris.iso2011 import IrisBounds, Representation
from irex.formats.iris.record import Ellipse, IrisImage, Record
from irex.formats.iris.record_file import AnyRecord, StoredImage
from irex.imaging.grey import Pixels, check_size
from irex.imaging.polar import reverse_polar

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = {
    "orange": (230, 159, 0),
    "sky blue": (86, 180, 233),
    "yellow": (240, 228, 66),
    "green": (0, 158, 115),
    "pink": (204, 121, 167),
}
_TURN = np.linspace(0, 2 * np.pi, 361)[:, None]


class Outline(NamedTuple):
    name: str
    colour: str
    points: NDArray[np.float64]
    width: int = 1


def draw_boundaries(
    record: AnyRecord, image: StoredImage, pixels: Pixels
) -> tuple[Image.Image, dict[str, str]]:
    """The picture, pixel for pixel, and the colour of each boundary in it.

    A polar image is rebuilt first, since its boundaries are in the parent's coordinates.
    """
    outlines: list[Outline] = []
    if isinstance(image.source, IrisImage):
        outlines += _table_6(image.source)
        if image.kind == Kind.POLAR and isinstance(record, Record):
            check_size((record.width, record.height))
            pixels = reverse_polar(pixels, image.source.polar, (record.width, record.height))
    elif isinstance(image.source, Representation):
        outlines += _expected_iris(image.source.bounds)
    picture = Image.fromarray(pixels).convert("RGB")
    # skimage.draw's outlines have no width, and no centre between pixels or slanted axes.
    pen = ImageDraw.Draw(picture)
    for outline in outlines:
        pen.line(np.rint(outline.points).ravel().tolist(), COLOURS[outline.colour], outline.width)
    return picture, {outline.name: outline.colour for outline in outlines}


def _ellipse(ellipse: Ellipse) -> NDArray[np.float64]:
    centre, major, minor = np.array(ellipse, float).reshape(3, 2)
    return np.asarray(centre + (major - centre) * np.cos(_TURN) + (minor - centre) * np.sin(_TURN))


def _circle(x: float, y: float, radius: float) -> NDArray[np.float64]:
    return np.asarray((x, y) + radius * np.hstack([np.cos(_TURN), np.sin(_TURN)]))


def _table_6(image: IrisImage) -> Iterator[Outline]:
    polar = image.polar
    for radius in filter(None, (polar.inner_radius, polar.outer_radius)):
        yield Outline("polar circles", "pink", _circle(polar.x, polar.y, radius))
    # A chain code runs along its ellipse, and would hide a thin one.
    if image.pupil.present:
        yield Outline(
            "pupil ellipse", "orange", _ellipse(image.pupil), 3 if image.pupil_chain else 1
        )
    if image.iris.present:
        yield Outline(
            "iris ellipse", "sky blue", _ellipse(image.iris), 3 if image.sclera_chain else 1
        )
    if image.pupil_chain:
        yield Outline("pupil chain code", "yellow", np.array(image.pupil_chain.points(), float))
    if image.sclera_chain:
        yield Outline("sclera chain code", "green", np.array(image.sclera_chain.points(), float))


def _expected_iris(bounds: IrisBounds) -> Iterator[Outline]:
    left, right, top, bottom, *diameters = bounds
    if not all(bounds[:4]):
        return
    corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
    yield Outline("bounds of the iris centre", "orange", np.array(corners, float))
    for diameter in filter(None, diameters):
        circle = _circle((left + right) / 2, (top + bottom) / 2, diameter / 2)
        yield Outline("smallest and largest iris", "sky blue", circle)
