"""The masks of a kind 7 image, and the rules of 6.4.1 about their shape."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from skimage import measure

from irex.formats import MaskValues
from irex.formats.iris.record_rules import Finding
from irex.imaging.rasters import Pixels, Region

# A photograph has pixels of any one value here and there, but hardly a square of them.
_FLAT_SIDE = 3
_STRAY_SIDE = 9


def _parts(pixels: Pixels, value: int, flat_side: int = _FLAT_SIDE) -> list[Region]:
    """The four-connected regions of a value that hold a flat square or lie along an edge."""
    if not value:
        return []
    labels = measure.label(pixels == value, connectivity=1)
    flat = ndimage.minimum_filter(labels > 0, flat_side, mode="nearest")
    return [labels == label for label in np.unique(labels[flat])[:50]]


def masked_region(pixels: Pixels, values: MaskValues) -> Region:
    region = np.zeros(pixels.shape, bool)
    for value in set(values):
        for part in _parts(pixels, value):
            region |= part
    return region


def mask_findings(pixels: Pixels, values: MaskValues, iris_diameter: float = 0) -> list[Finding]:
    """A mask may stop where the zero padding of 6.3 starts. And where the iris itself may lie on
    an edge, no mask has to reach that edge."""
    unpadded = measure.regionprops((pixels > 0).view(np.uint8))
    if not unpadded:
        inner, clear = pixels, [False] * 4
    else:
        inner, centre = pixels[unpadded[0].slice], np.array(pixels.shape) / 2
        radius = iris_diameter / 2 or min(centre) / 1.4
        clear = [
            abs(end - middle) > radius + 2
            for span, middle in zip(unpadded[0].slice, centre, strict=True)
            for end in (span.start, span.stop - 1)
        ]
    top, bottom, left, right = clear
    sides = {name: column for name, column, due in (("first", 0, left), ("last", -1, right)) if due}
    faults = [
        *_eyelid_faults(inner, "upper", values.upper, 0 if top else None, sides),
        *_eyelid_faults(inner, "lower", values.lower, -1 if bottom else None, sides),
        *_sclera_faults(inner, values, sides),
    ]
    for value in {values.upper, values.lower}:
        if any(not part[[0, -1]].any() for part in _parts(inner, value, _STRAY_SIDE)):
            faults.append(f"a piece of the eyelid mask {value} is not four-connected to the rest")
    return [Finding("mask-rules", "6.4.1", fault) for fault in faults]


def _eyelid_faults(
    pixels: Pixels, name: str, value: int, row: int | None, sides: dict[str, int]
) -> Iterator[str]:
    if row is None:
        return
    edge = "top" if row == 0 else "bottom"
    if not value:
        if np.ptp(pixels[row]) == 0 and 0 < pixels[row, 0] < 255 and np.ptp(pixels):
            yield f"the {name} eyelid is masked with {pixels[row, 0]}, but its value is given as 0"
        return
    parts = [part for part in _parts(pixels, value) if part[row].any()]
    if not parts:
        yield f"no {name} eyelid mask of the stated value {value} reaches the {edge} row"
        return
    for side, column in sides.items():
        if not any(part[:, column].any() for part in parts):
            yield f"the {name} eyelid mask does not reach the {side} column"
    if sum(np.count_nonzero(part[row]) > _STRAY_SIDE for part in parts) > 1:
        yield f"the {name} eyelid mask is not one four-connected region"


def _sclera_faults(pixels: Pixels, values: MaskValues, sides: dict[str, int]) -> Iterator[str]:
    if not values.sclera:
        return
    parts = _parts(pixels, values.sclera)
    if not parts:
        yield f"there is no sclera mask of the stated value {values.sclera}"
        return
    eyelids = [value for value in values[:2] if value]
    for side, column in sides.items():
        # A few rows are left for the blurred seam where the eyelids touch.
        eyelids_touch = np.count_nonzero(~np.isin(pixels[:, column], eyelids)) <= 7
        if not (eyelids_touch or any(part[:, column].any() for part in parts)):
            yield f"the sclera mask does not reach the {side} column"
