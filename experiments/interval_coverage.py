"""How often the intervals and verdicts hold, in seeded studies whose truth is known.

    python experiments/interval_coverage.py [STUDIES]

prints the tables of docs/error-rates.md. The tests run a few of the same rows.

Scores are Gaussian. Impostor scores have a spread of 1. Genuine ones have a wider spread, a part of
which is their subject's own, and lie where FNMR is 3% at the target FMR. The other system's scores
are correlated with the reference's, and are then harmed.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from irex.metrics import compare
from irex.metrics.intervals import subject_interval

FNMR, MARGIN = 0.03, 0.01
GENUINE_EACH, IMPOSTORS = 12, 10_000
SUBJECTS, FALSE_MATCHES = (100, 200, 400, 1000, 3000), (3, 10, 30, 300)
OWN_SHARE = 0.3  # Of the variance of genuine scores.


class Study(NamedTuple):
    """`diffuse` is a rise in FNMR from a shift of every genuine score, and `whole` a rise from
    subjects who fail outright. `spread` is that of the genuine scores.
    """

    subjects: int
    false_matches: int
    diffuse: float = 0
    whole: float = 0
    correlation: float = 0.95
    spread: float = 3


class Shares(NamedTuple):
    sufficient: float
    fnmr_covered: float  # The lower of the two systems'.
    difference_covered: float


HARMS = {
    "diffuse": {"diffuse": MARGIN},
    "diffuse, equal spreads": {"diffuse": MARGIN, "spread": 1, "correlation": 0.99},
    "whole subjects": {"whole": MARGIN, "correlation": 1},
    "whole subjects, with noise": {"whole": MARGIN},
    "half of each": {"diffuse": MARGIN / 2, "whole": MARGIN / 2},
}


def simulate(study: Study, studies: int, seed: int = 0) -> Shares:
    random = np.random.default_rng([seed, study.subjects, study.false_matches])
    target = study.false_matches / IMPOSTORS
    owners = np.repeat(np.arange(study.subjects), GENUINE_EACH)
    enrolled = random.integers(study.subjects, size=IMPOSTORS)
    verified = (enrolled + random.integers(1, study.subjects, IMPOSTORS)) % study.subjects
    subjects = np.r_[np.c_[owners, owners], np.c_[enrolled, verified]]
    genuine = np.arange(len(subjects)) < owners.size
    ruined_share = study.whole / (1 - FNMR - study.diffuse)
    rise = study.diffuse + study.whole

    def draw() -> np.ndarray:
        scores = random.standard_normal(genuine.size)
        own = random.standard_normal(study.subjects)[owners]
        scores[genuine] = OWN_SHARE**0.5 * own + (1 - OWN_SHARE) ** 0.5 * scores[genuine]
        return scores

    held = np.zeros(4)
    for _ in range(studies):
        reference = draw()
        other = study.correlation * reference + (1 - study.correlation**2) ** 0.5 * draw()
        for scores, fnmr in ((reference, FNMR), (other, FNMR + study.diffuse)):
            scores[genuine] = ndtri(target) + study.spread * (scores[genuine] + ndtri(fnmr))
        other[: owners.size][(random.random(study.subjects) < ruined_share)[owners]] = np.nan
        (found,) = compare(reference, other, genuine, subjects, fmr=[target])
        intervals = found.reference_interval, found.other_interval, found.interval
        truths = FNMR, FNMR + rise, rise
        held[0] += found.interval.high <= MARGIN
        held[1:] += [low <= t <= high for (low, high), t in zip(intervals, truths, strict=True)]
    return Shares(held[0] / studies, held[1:3].min() / studies, held[3] / studies)


# How often each subject matches, against the mean. A pair's rate goes by the product of its two.
PRONENESS = {
    "all alike": lambda random, n: np.ones(n),
    "1% match 30 times as often": lambda random, n: (1 + 29 * (random.random(n) < 0.01)) / 1.29,
    "lognormal, sigma 1.5": lambda random, n: random.lognormal(-(1.5**2) / 2, 1.5, n),
    "0.2% match 300 times as often": lambda random, n: (
        (1 + 299 * (random.random(n) < 0.002)) / 1.598
    ),
}


def fmr_exceeded(proneness: str, subjects: int, false_matches: int, studies: int) -> float:
    """The share of studies in which the true FMR is above the interval."""
    random = np.random.default_rng([subjects, false_matches])
    each = 64  # Comparisons between two subjects.
    truth = false_matches / (each * subjects * (subjects - 1) / 2)
    trials, exceeded = np.full(subjects, each * (subjects - 1)), 0
    for _ in range(studies):
        prone = PRONENESS[proneness](random, subjects)
        count = random.poisson(truth * each * prone.sum() ** 2 / 2)
        pairs = random.choice(subjects, (count, 2), p=prone / prone.sum())
        errors = np.bincount(pairs[pairs[:, 0] != pairs[:, 1]].ravel(), minlength=subjects)
        exceeded += subject_interval(errors, trials, impostor=True).high < truth
    return exceeded / studies


def main(studies: int) -> None:
    grid = list(product(SUBJECTS, FALSE_MATCHES))
    with ProcessPoolExecutor() as pool:
        run = partial(pool.map, partial(simulate, studies=studies))
        print("harm, subjects, false matches: called sufficient, FNMR covered, difference covered")
        for harm, settings in HARMS.items():
            rows = [Study(*size, **settings) for size in grid]
            for row, found in zip(rows, run(rows), strict=True):
                print(harm, *row[:2], *(f"{share:.1%}" for share in found), sep="\t", flush=True)
        print("\nno harm, 400 subjects, 100 false matches; correlation, spread: called sufficient")
        rows = [Study(400, 100, 0, 0, *each) for each in product((0.99, 0.95, 0.9, 0.8), (3, 1))]
        for row, found in zip(rows, run(rows), strict=True):
            print(row.correlation, row.spread, f"{found.sufficient:.1%}", sep="\t", flush=True)
    print("\nsubjects' effects, subjects: FMR above its bound, at most over the false matches")
    for proneness, subjects in product(PRONENESS, SUBJECTS):
        worst = max(fmr_exceeded(proneness, subjects, each, studies) for each in FALSE_MATCHES)
        print(proneness, subjects, f"{worst:.1%}", sep="\t", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
