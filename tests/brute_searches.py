"""The definitions of identification, tried at every observed score.

A search is whether it is mated, and its candidates as (score, whether it is a mate).
"""

import math
from fractions import Fraction


def counts_at(searches, threshold, rank):
    positives = misses = 0
    for mated, candidates in searches:
        ordered = sorted(each for each in candidates if not math.isnan(each[0]))  # Mates tie last.
        if mated:
            found = next((at for at, (_, is_mate) in enumerate(ordered) if is_mate), None)
            misses += found is None or found >= rank or ordered[found][0] > threshold
        else:
            positives += any(score <= threshold for score, _ in ordered)
    return positives, misses


def expected(searches, target, rank):
    """The threshold, the false positives and the misses."""
    scores = {score for _, each in searches for score, _ in each if not math.isnan(score)}
    allowed = Fraction(str(target)) * sum(not mated for mated, _ in searches)
    loosest = max((t for t in scores if counts_at(searches, t, 1)[0] <= allowed), default=-math.inf)
    return loosest, *counts_at(searches, loosest, rank)
