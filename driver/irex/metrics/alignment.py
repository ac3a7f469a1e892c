"""Lining up sets of scores that are of the same comparisons, whatever the order of their rows."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from irex.errors import InputError, warn
from irex.formats import ScoreSet
from irex.metrics.comparison import Trials

Keys = NDArray[np.int64]


def shared_names(sets: Sequence[ScoreSet]) -> tuple[list[str], list[Keys]]:
    """The names of all the sets, and for each set the place among them of each of its own."""
    places: dict[str, int] = {}
    own = [np.array([places.setdefault(n, len(places)) for n in s.names], np.int64) for s in sets]
    return list(places), own


def ids_of(scores: ScoreSet, genuine: bool, noun: str) -> Keys:
    """`noun` is "subjects" or "samples"."""
    return np.concatenate([getattr(block, noun) for block in scores.comparisons(genuine)])


def row_numbers(rows: Keys) -> Keys:
    """Equal rows get equal numbers, from 0. Quicker than np.unique along an axis."""
    numbers = np.zeros(len(rows), np.int64)
    for column in rows.T:
        numbers = np.unique(numbers * (column.max() + 1) + column, return_inverse=True)[1]
    return numbers


def paired_classes(sets: Sequence[ScoreSet]) -> tuple[Trials, Trials]:
    """The genuine and the impostor dissimilarities, by the ids that every set has.

    Comparisons with the same ids, or with none, are paired in file order, which is announced.
    """
    names, places = shared_names(sets)
    nouns = [n for n in ("subjects", "samples") if all(getattr(s, f"has_{n}") for s in sets)]
    classes, by_order = [], False
    for genuine in (True, False):
        ids = [
            np.hstack(
                [
                    np.zeros((each.count(genuine), 1), np.int64),
                    *(own[ids_of(each, genuine, noun)] for noun in nouns),
                ]
            )
            for each, own in zip(sets, places, strict=True)
        ]
        orders = [np.lexsort(each.T[::-1]) for each in ids]
        ranked = [each[order, 1:] for each, order in zip(ids, orders, strict=True)]
        for other, theirs in zip(sets[1:], ranked[1:], strict=True):
            if not np.array_equal(ranked[0], theirs):
                raise InputError(_why_not_paired(sets[0], other, genuine, ranked[0], theirs, names))
        if (ranked[0][1:] == ranked[0][:-1]).all(axis=1).any():
            by_order = True
            if not all(np.array_equal(ids[0], each) for each in ids):
                raise InputError(
                    "the inputs list their comparisons in other orders, and several have the same "
                    "ids; give each comparison's enrollment_sample and verification_sample"
                )
        scores = [
            s.mirrored(s.scores(genuine))[order] for s, order in zip(sets, orders, strict=True)
        ]
        subjects = ranked[0][:, :2].T if "subjects" in nouns else None
        for each, own, order in zip(sets, places, orders, strict=True):
            if subjects is None and each.has_subjects:  # One set's subjects serve them all.
                subjects = own[ids_of(each, genuine, "subjects")][order].T
        classes.append(Trials(scores, subjects))
    if by_order:
        warn("no ids tell every comparison apart, so the inputs are paired in file order")
    return classes[0], classes[1]


def _why_not_paired(
    first: ScoreSet, other: ScoreSet, genuine: bool, ours: Keys, theirs: Keys, names: Sequence[str]
) -> str:
    which = "genuine" if genuine else "impostor"
    if len(ours) != len(theirs):
        cause = f"{len(ours):,} and {len(theirs):,} {which} comparisons"
    else:
        at = np.flatnonzero((ours != theirs).any(axis=1))[0]
        one, two = (", ".join(names[place] for place in each[at]) for each in (ours, theirs))
        cause = f"other {which} comparisons, such as ({one}) and ({two})"
    return f"{first.name} and {other.name} have {cause}; --paired needs the same ones in each"
