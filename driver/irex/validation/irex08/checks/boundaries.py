"""The optional ellipses and chain codes (6.7)."""

import math
from collections.abc import Iterator
from statistics import fmean

from irex.corpus.synthetic import Circle
from irex.formats import IrisImage, Kind
from irex.formats.iris.record_rules import semi_axes
from irex.sdk.irex08 import calls
from irex.validation.irex08.bench import problem
from irex.validation.irex08.checks.crops import crop_of
from irex.validation.irex08.checks.structure import chain_code_error, header_problems
from irex.validation.irex08.evidence import Evidence, Made
from irex.validation.verdicts import Problem, Verdict

_TOLERANCE = 0.2  # In iris radii.
_MEND = (
    "give points in the record's own image, or for kind 16 in the parent; "
    "mark an absent ellipse with X = 0xFFFF, and an absent chain code with length 0"
)


def boundaries(evidence: Evidence) -> Verdict:
    problems: list[Problem] = []
    count = 0
    for made, record in evidence.usable(*calls.PRODUCE):
        image = record.image
        assert image
        if error := chain_code_error(made):
            mend = "state 6 + ceil(3K / 8) bytes for K steps, and pad the last with zeros"
            problems.append(problem(made.at, "6.7.3", str(error), mend))
        count += image.pupil.present + image.iris.present
        count += bool(image.pupil_chain) + bool(image.sclera_chain)
        problems += list(header_problems(made, "boundaries", _MEND)) or _against_truth(made, image)
    if not (count or problems):
        return Verdict("no ellipse or chain code is written, which 6.7.1 allows", skipped=True)
    return Verdict(f"{count} ellipses and chain codes follow the eye", tuple(problems))


def _against_truth(made: Made, image: IrisImage) -> Iterator[Problem]:
    pupil, iris = made.specimen.pupil, made.specimen.iris
    corner = (0, 0) if made.kind == Kind.POLAR else crop_of(made).place
    if pupil is None or iris is None or corner is None or made.specimen.clipped:
        return
    tolerance = _TOLERANCE * iris.radius

    def distance(point: tuple[int, ...], circle: Circle) -> float:
        return math.dist((point[0] + corner[0], point[1] + corner[1]), (circle.x, circle.y))

    for name, circle, ellipse, chain in (
        ("pupil", pupil, image.pupil, image.pupil_chain),
        ("iris", iris, image.iris, image.sclera_chain),
    ):
        if ellipse.present:
            apart, radius = distance(ellipse, circle), fmean(semi_axes(ellipse))
            if max(apart, abs(radius - circle.radius)) > tolerance:
                seen = (
                    f"the {name} ellipse lies {apart:.0f} pixels off, "
                    f"with a radius of {radius:.0f} where the {name}'s is {circle.radius:.0f}"
                )
                yield problem(made.at, "6.7.2", seen, _MEND)
        if chain:
            # The mean allows for a path that follows an eyelid for part of its way.
            stray = fmean(abs(distance(point, circle) - circle.radius) for point in chain.points())
            if stray > tolerance:
                seen = f"the {name}'s chain code runs {stray:.0f} pixels from its boundary"
                yield problem(made.at, "6.7.3", seen, _MEND + "; direction 2 is up the image")
