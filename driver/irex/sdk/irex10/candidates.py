"""From the list that a library filled to places in the gallery."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from irex.sandbox.limits import Failure
from irex.sdk.interface import Breach, Candidates
from irex.sdk.irex10.calls import Listed
from irex.sdk.irex10.gallery import Order, index_of

CLAUSE = "IREX 10"
OUT_OF_ORDER = Breach(CLAUSE, "a candidate list was not in ascending order, and was sorted")
LISTS_FAILED = Breach(CLAUSE, "a candidate list named a failed template, which was left out")
TOO_LONG = Breach(CLAUSE, "a candidate list was longer than was asked for, and was cut")


def invalid_score(assigned: Sequence[Listed]) -> Failure | None:
    wrong = (each.score for each in assigned if not 0 <= each.score < math.inf)
    return next((Failure("invalid score", repr(score)) for score in wrong), None)


def unknown_id(assigned: Sequence[Listed], size: int) -> Failure | None:
    wrong = (each.id for each in assigned if not 0 <= index_of(each.id) < size)
    return next((Failure("unknown id", repr(name)[1:]) for name in wrong), None)


def repeated_id(assigned: Sequence[Listed]) -> Failure | None:
    names = sorted(each.id for each in assigned)
    return next((Failure("repeated id", repr(a)[1:]) for a, b in pairwise(names) if a == b), None)


def descends(assigned: Sequence[Listed]) -> bool:
    return any(first.score > second.score for first, second in pairwise(assigned))


def read_candidates(
    listed: Sequence[Listed], order: Order, length: int, breaches: set[Breach]
) -> Candidates | Failure:
    """The best `length` of those that are assigned. What had to be mended goes in `breaches`."""
    assigned = [each for each in listed if each.assigned]
    if failure := unknown_id(assigned, order.size) or repeated_id(assigned):
        return failure
    # A failed template is a miss and never a false positive, whatever score it is given.
    usable = [each for each in assigned if not order.failed[index_of(each.id)]]
    if len(usable) < len(assigned):
        breaches.add(LISTS_FAILED)
        assigned = usable
    if failure := invalid_score(assigned):
        return failure
    if descends(assigned):
        breaches.add(OUT_OF_ORDER)
        assigned.sort(key=lambda each: each.score)
    if len(assigned) > length:
        breaches.add(TOO_LONG)
        del assigned[length:]
    indexes = np.array([index_of(each.id) for each in assigned], np.int64)
    return Candidates(order.places[indexes], np.array([each.score for each in assigned], float))
