"""Kind 16: its circles, its sample counts and its pixels (6.5, 6.6)."""

import math
from collections.abc import Iterator

import numpy as np

from irex.formats import Kind, PolarGeometry
from irex.imaging import forward_polar
from irex.imaging.rasters import Pixels
from irex.validation.irex08.bench import problem
from irex.validation.irex08.checks.structure import header_problems
from irex.validation.irex08.evidence import Evidence, Made
from irex.validation.irex08.registration import correlation, detail
from irex.validation.verdicts import Problem, Verdict

_CONVENTION = (
    "put row i at r = inner + i·(outer − inner)/NR, and column j at x = cx + r·sin t, "
    "y = cy + r·cos t with t = 2πj/NC"
)


def polar_geometry(evidence: Evidence) -> Verdict:
    problems: list[Problem] = []
    for made in evidence.made:
        unreadable = made.kind == Kind.POLAR and not (made.record or made.at.reply.failure)
        if unreadable and bytes(2) in (made.at.reply.output[67:69], made.at.reply.output[69:71]):
            mend = "when both counts are given as 0, choose them and write them in"
            problems.append(problem(made.at, "Table 6, lines 33 and 34", "a count is 0", mend))
    records = evidence.usable(Kind.POLAR)
    for made, record in records:
        assert record.image
        polar = record.image.polar
        if faults := list(header_problems(made, "polar-geometry", "fill lines 33 to 38")):
            problems += faults
            continue
        asked = made.at.call.arguments["radial"], made.at.call.arguments["circumferential"]
        if any(asked) and polar[:2] != asked:
            seen = (
                f"{asked[0]} × {asked[1]} samples were asked for, and {polar[0]} × {polar[1]} given"
            )
            problems.append(
                problem(made.at, "Table 10", seen, "choose only when both counts are 0")
            )
        problems += [*_circles(made, polar), *_pixels(made, polar, record.pixels())]
    if not (records or problems):
        return Verdict("there is no polar record of an eye to look at", skipped=True)
    summary = f"{len(records)} records have fitting circles, and the pixels of our own transform"
    return Verdict(summary, tuple(problems))


def _circles(made: Made, polar: PolarGeometry) -> Iterator[Problem]:
    pupil, iris = made.specimen.pupil, made.specimen.iris
    if pupil is None or iris is None or made.specimen.clipped:
        return
    if math.dist((polar.x, polar.y), (pupil.x, pupil.y)) > pupil.radius:
        seen = f"the centre ({polar.x}, {polar.y}) is outside the pupil"
        yield problem(made.at, "7.2.6", seen, "centre both circles in the pupil")
    if not 1.06 <= (ratio := polar.outer_radius / iris.radius) <= 1.3:
        seen = f"the outer radius is {ratio:.2f} times the iris radius; expected about 1.15"
        yield problem(made.at, "6.5.1", seen, "take 15% more than the iris radius", shall=False)
    if not 0.6 <= (ratio := polar.inner_radius / pupil.radius) <= 0.92:
        seen = f"the inner radius is {ratio:.2f} times the pupil radius; expected about 0.8"
        yield problem(made.at, "6.5.2", seen, "take 20% less than the pupil radius", shall=False)


def _pixels(made: Made, polar: PolarGeometry, pixels: Pixels) -> Iterator[Problem]:
    source = made.specimen.capture.pixels
    ours = [forward_polar(source, polar, way) for way in ("bicubic", "bilinear")]
    errors = min((np.abs(each.astype(int) - pixels) for each in ours), key=np.sum)
    if np.mean(errors > 1) < 0.02:  # The frame's edge may be treated otherwise.
        return
    own, expected = detail(pixels), detail(ours[0])
    seen = f"the pixels differ from our transform by {errors.mean():.1f} grey levels on average"
    if correlation(own, expected) > 0.9:
        mend = f"{_CONVENTION}; interpolate bilinearly, or bicubically with Catmull-Rom weights"
        yield problem(made.at, "6.6", seen, mend, shall=False)
        return
    layouts = {
        "the rows run inwards": own[::-1],
        "the columns run clockwise": np.roll(own[:, ::-1], 1, axis=1),
        **{
            f"the columns start at {hour} o'clock{sense}": np.roll(
                image, quarter * own.shape[1] // 4, axis=1
            )
            for sense, image in (
                ("", own),
                (" and run clockwise", np.roll(own[:, ::-1], 1, axis=1)),
            )
            for quarter, hour in ((1, 3), (2, 12), (3, 9))
        },
    }
    hint = next((name for name, each in layouts.items() if correlation(each, expected) > 0.7), "")
    yield problem(made.at, "6.6", f"{seen}: {hint}" if hint else seen, _CONVENTION)
