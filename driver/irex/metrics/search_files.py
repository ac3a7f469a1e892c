"""Searches from a file: of candidate lists, or of scores that name their searches."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irex.errors import InputError, warn
from irex.formats import ScoreSet
from irex.formats.ice.matrix import Sense
from irex.formats.scores.candidate_lists import CandidateFile
from irex.metrics.alignment import ids_of, row_numbers
from irex.metrics.comparison import numbered
from irex.metrics.identification import Searches

_FEW_GAPS = 0.01  # Of a file's cells. So many may be failures that were left out.


@dataclass(frozen=True, slots=True)
class SearchSet:
    """`searches` are on dissimilarities. `gallery_size` is None if the file does not tell it."""

    name: str
    sense: Sense
    searches: Searches
    gallery_size: int | None

    def mirrored(self, value: float) -> float:
        return 0.0 - value if self.sense == "similarity" else value


def of_candidates(name: str, file: CandidateFile) -> SearchSet:
    if not file.mated:
        raise InputError(f"{name} holds no searches")
    scores = np.array(file.scores, np.float64)
    searches = Searches.of(
        0.0 - scores if file.sense == "similarity" else scores,
        np.array(file.searches, np.intp),
        np.array(file.mates, bool),
        np.array(file.mated),
        numbered(np.array(file.subjects)),
        file.list_length,
    )
    return SearchSet(name, file.sense, searches, file.gallery_size)


def of_scores(given: ScoreSet) -> SearchSet:
    """Each verification sample is a search, and each enrollment sample a gallery entry."""
    nouns = [noun for noun in ("subjects", "samples") if getattr(given, f"has_{noun}")]
    if not nouns:
        raise InputError(
            f"{given.name} does not name its searches; --identification needs each row's "
            "verification id and enrollment id"
        )
    ids = [np.concatenate([ids_of(given, each, noun) for each in (True, False)]) for noun in nouns]
    entries, searches = (
        row_numbers(np.column_stack([each[:, side] for each in ids])) for side in (0, 1)
    )
    scores = given.mirrored(np.concatenate([given.scores(True), given.scores(False)]))
    mates = np.arange(scores.size) < given.count(True)
    cells = np.bincount(row_numbers(np.column_stack([entries, searches])))
    if cells.max() > 1:
        raise InputError(
            f"{given.name}: {np.count_nonzero(cells > 1):,} pairs of ids occur more than once, so "
            "the ids do not tell the searches apart; give each row's verification_sample"
        )
    subjects, mated = np.zeros(searches.max() + 1, np.intp), np.zeros(searches.max() + 1, bool)
    subjects[searches], mated[searches[mates]] = ids[0][:, 1], True
    owners = np.zeros(entries.max() + 1, np.intp)
    owners[entries] = ids[0][:, 0]
    # A subject's other eye, and a search's own image, are neither mates nor false positives.
    others = ids[0][:, 0] != ids[0][:, 1]
    wanted = np.sum(owners.size - np.bincount(owners, minlength=subjects.max() + 1)[subjects])
    gaps = int(wanted - np.count_nonzero(others))
    size, length = owners.size, owners.size
    if gaps > _FEW_GAPS * wanted:
        _check_lists(given.name, scores[~mates], searches[~mates], gaps / wanted)
        mated |= np.isin(subjects, owners) & given.has_subjects
        length = int(np.bincount(searches).max())
    elif gaps > 0:
        warn(f"{given.name}: {gaps:,} comparisons of a search with an entry are absent, and fail")
    if not given.has_subjects:
        warn(
            f"{given.name}: there are no subject ids, so the intervals take searches to be "
            "independent"
        )
        subjects = np.arange(subjects.size)
    kept = mates | others
    found = Searches.of(scores[kept], searches[kept], mates[kept], mated, subjects, length)
    return SearchSet(given.name, given.sense, found, size)


def _check_lists(name: str, scores: NDArray[Any], searches: NDArray[Any], absent: float) -> None:
    """A sample of the impostors would flatter every search. True lists are in order of score."""
    order = np.argsort(searches, kind="stable")
    same = np.diff(searches[order]) == 0
    if not same.any() or np.any(same & (np.diff(scores[order]) < 0)):
        raise InputError(
            f"{name}: {absent:.0%} of the comparisons of a search with a gallery entry are absent, "
            "as when impostors are sampled or each pair is listed once. That is no whole search. "
            "If these rows are each search's best candidates, sort each search's rows best first"
        )
    warn(
        f"{name}: the rows are taken to be each search's best candidates, as they are in order of "
        "score. If they are a sample of the gallery instead, these rates are too low"
    )
