"""Kinds 3 and 7 against the image that they were cut from: 6.3, 6.4 and 7.2.3."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from irex.formats import Kind
from irex.imaging.geometry import window
from irex.imaging.rasters import Pixels, Region
from irex.records.check import pixel_findings
from irex.records.masks import masked_region
from irex.sdk.irex08.calls import UNSET_CORNER
from irex.validation.irex08.bench import problem
from irex.validation.irex08.checks.structure import header_problems
from irex.validation.irex08.evidence import Evidence, Made
from irex.validation.irex08.registration import Placement, locate, turned_by
from irex.validation.verdicts import Problem, Verdict

# In iris radii: how far an honest estimate of the centre or of the radius may be out.
_CENTRE_TOLERANCE = 0.1
_RADIUS_TOLERANCE = 0.08
_NO_CROPS = Verdict("there is no crop of an eye to look at", skipped=True)


class Crop(NamedTuple):
    """`place` is None when the pixels match no part of the source."""

    pixels: Pixels
    masked: Region
    place: Placement | None

    def source(self, made: Made) -> tuple[Pixels, Region]:
        """The source's pixels under the crop, and which of them exist."""
        assert self.place
        whole = made.specimen.capture.pixels
        frame = np.ones(whole.shape, bool)
        return window(whole, *self.place, self.pixels.shape), window(
            frame, *self.place, self.pixels.shape
        )


@functools.lru_cache(maxsize=128)
def crop_of(made: Made) -> Crop:
    assert made.record and made.record.image
    pixels, source, reply = made.record.pixels(), made.specimen.capture.pixels, made.at.reply
    masked = np.zeros(pixels.shape, bool)
    if made.kind == Kind.MASKED:
        # Whatever is flat counts, as the stated mask values may be the fault.
        masked = ndimage.maximum_filter(pixels, 5) == ndimage.minimum_filter(pixels, 5)
        masked |= masked_region(pixels, made.record.image.mask)
    elif np.array_equal(pixels, window(source, reply.corner_x, reply.corner_y, pixels.shape)):
        return Crop(pixels, masked, Placement(reply.corner_x, reply.corner_y))
    return Crop(pixels, masked, locate(pixels, source, masked))


def _turn(made: Made, crop: Crop) -> int:
    iris, source = made.specimen.iris, made.specimen.capture.pixels
    if iris is None or made.kind != Kind.CROPPED:
        return 0
    reply, (height, width) = made.at.reply, crop.pixels.shape
    left, top = crop.place or (reply.corner_x, reply.corner_y)
    centres = [(left + width // 2, top + height // 2), (iris.x, iris.y)]
    turns = (turned_by(crop.pixels, source, x, y, iris.radius) for x, y in centres)
    exact = crop.place and np.array_equal(crop.pixels, crop.source(made)[0])
    return 0 if exact else next(filter(None, turns), 0)


def crop_geometry(evidence: Evidence) -> Verdict:
    crops = evidence.usable(Kind.CROPPED, Kind.MASKED)
    problems = tuple(each for made, _ in crops for each in _geometry(made, crop_of(made)))
    summary = f"{len(crops)} crops are centred, padded and unturned, with their margins"
    return Verdict(summary, problems) if crops else _NO_CROPS


def _geometry(made: Made, crop: Crop) -> Iterator[Problem]:
    at, iris, (height, width) = made.at, made.specimen.iris, crop.pixels.shape
    if turn := _turn(made, crop):
        mend = "leave the pixels unturned, and give the angle on lines 28 and 29 of Table 6"
        yield problem(at, "7.2.4", f"the crop is turned by about {abs(turn)}°", mend)
        return
    place, reported = crop.place, Placement(at.reply.corner_x, at.reply.corner_y)
    if made.kind == Kind.CROPPED:
        mend = "set bbox_topleft_x and bbox_topleft_y to the crop's corner; they may be negative"
        if UNSET_CORNER in reported:
            yield problem(at, "Table 8", "the corner was not set", mend)
        elif place is None:
            place = reported
        elif place != reported:
            seen = f"the corner is given as {tuple(reported)}, but the crop is from {tuple(place)}"
            yield problem(at, "Table 8", seen, mend)
    if place is None:
        return
    outside = ~crop._replace(place=place).source(made)[1]
    outside &= ~ndimage.maximum_filter(crop.masked, 9) if made.kind == Kind.MASKED else True
    if count := np.count_nonzero(crop.pixels[outside]):
        seen = f"{count:,} pixels from outside the frame are not 0"
        yield problem(at, "6.3", seen, "fill what the camera missed with 0")
    if iris is None:
        return
    lenience = 2 if made.specimen.clipped else 1
    apart = math.dist(
        (iris.x, iris.y), (place.left + (width - 1) / 2, place.top + (height - 1) / 2)
    )
    if apart > lenience * _CENTRE_TOLERANCE * iris.radius:
        seen = f"the middle of the crop is {apart:.0f} pixels from the iris centre"
        yield problem(at, "6.3", seen, "crop evenly about the iris; near an edge, pad with 0")
    margin, least = width / 2 - iris.radius, max(60, 0.4 * iris.radius)
    slack = lenience * _RADIUS_TOLERANCE * iris.radius
    if margin < least - slack or height / 2 < iris.radius - slack:
        seen = (
            f"a crop of {width} × {height} leaves {margin:.0f} pixels beside an iris of radius "
            f"{iris.radius:.0f}; expected {least:.0f}, and the iris whole"
        )
        yield problem(at, "6.3", seen, "leave max(60, 0.4 R) pixels on either side", shall=False)


def pixel_fidelity(evidence: Evidence) -> Verdict:
    crops = evidence.usable(Kind.CROPPED, Kind.MASKED)
    mend = "copy pixels unchanged. 7.2.3 allows enhancement; blurring is unwise, marking forbidden"
    problems = []
    for made, _ in crops:
        crop = crop_of(made)
        if _turn(made, crop):
            continue
        if crop.place is None:
            seen = "the pixels match no part of the source"
        else:
            source, compared = crop.source(made)
            compared &= ~ndimage.maximum_filter(crop.masked, 15)
            error = np.abs(source.astype(int) - crop.pixels)[compared]
            # In kind 7, blurred seams around slivers of mask cannot be told from changes.
            if np.count_nonzero(error) <= (0.01 * error.size if made.kind == Kind.MASKED else 0):
                continue
            seen = (
                f"{np.count_nonzero(error):,} pixels differ from the source, by up to {error.max()}"
            )
        problems.append(problem(made.at, "7.2.3 and 7.3.6", seen, mend, shall=False))
    summary = f"{len(crops)} crops have the source's pixels"
    return Verdict(summary, tuple(problems)) if crops else _NO_CROPS


def mask_rules(evidence: Evidence) -> Verdict:
    masked = evidence.usable(Kind.MASKED)
    if not masked:
        return Verdict("there is no masked record of an eye to look at", skipped=True)
    problems: list[Problem] = []
    for made, record in masked:
        problems += header_problems(
            made, "mask-rules", "use 128 for the eyelids, 200 for the sclera"
        )
        diameter = 2 * made.specimen.iris.radius if made.specimen.iris else record.iris_diameter
        mend = "fill each region out to the image's edges with the value that the header states"
        problems += (
            problem(made.at, f.clause, f.seen, mend) for f in pixel_findings(record, diameter)
        )
        problems += _against_source(made, crop_of(made))
    summary = f"{len(masked)} records have lawful values, whole regions and blurred transitions"
    return Verdict(summary, tuple(problems))


def _against_source(made: Made, crop: Crop) -> Iterator[Problem]:
    assert made.record and made.record.image
    if crop.place is None:
        return
    source, in_frame = crop.source(made)
    masks = masked_region(crop.pixels, made.record.image.mask)
    seam = ndimage.maximum_filter(masks, 3) & ~masks & in_frame
    if seam.any() and (sharp := np.mean(crop.pixels[seam] == source[seam])) > 0.7:
        seen = f"{sharp:.0%} of the pixels that touch a mask are not blurred"
        mend = "replace each by the 7 × 7 binomial mean about it"
        yield problem(made.at, "6.4.3", seen, mend, shall=False)
    if iris := made.specimen.iris:
        y, x = np.indices(masks.shape)
        disc = np.hypot(x + crop.place.left - iris.x, y + crop.place.top - iris.y) < iris.radius
        if (disc & in_frame).any() and (hidden := np.mean(masks[disc & in_frame])) > 0.4:
            seen = f"the masks hide {hidden:.0%} of a wide-open iris"
            yield problem(made.at, "6.4.1", seen, "mask only eyelids and sclera", shall=False)
