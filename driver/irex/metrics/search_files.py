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
            "the ids do not tell the searches apart; give each row's enrollment_sample and "
            "verification_sample"
        )
    size, count = int(entries.max()) + 1, int(searches.max()) + 1
    subjects, owners, mated = (
        np.zeros(count, np.intp),
        np.zeros(size, np.intp),
        np.zeros(count, bool),
    )
    subjects[searches], owners[entries], mated[searches[mates]] = ids[0][:, 1], ids[0][:, 0], True
    # For each search, how many entries with its own id have no row.
    is_own = ids[0][:, 0] == ids[0][:, 1]
    own_absent = np.bincount(owners, minlength=subjects.max() + 1)[subjects]
    own_absent -= np.bincount(searches[is_own], minlength=count)
    gaps = size * count - scores.size - int(own_absent.sum())
    if are_lists := gaps > _FEW_GAPS * size * count:
        _check_lists(given.name, scores[~mates], searches[~mates], gaps / (size * count))
    elif gaps:
        warn(
            f"{given.name}: {gaps:,} comparisons of a search with an entry are absent, and fail"
            + ". A search whose mate is among them is taken to have none" * (not given.has_subjects)
        )
    if given.has_subjects:
        mated |= _lacking_their_mate(given, ~mated, own_absent, are_lists)
        kept = mates | ~is_own  # A subject's other eye is neither a mate nor a false positive.
    else:
        warn(
            f"{given.name}: there are no subject ids, so the intervals take searches to be "
            "independent"
        )
        subjects, kept = np.arange(count), np.ones(scores.size, bool)
    length = int(np.bincount(searches).max()) if are_lists else size
    found = Searches.of(scores[kept], searches[kept], mates[kept], mated, subjects, length)
    return SearchSet(given.name, given.sense, found, None if are_lists else size)


def _lacking_their_mate(
    given: ScoreSet, unmated: NDArray[Any], own_absent: NDArray[Any], are_lists: bool
) -> NDArray[Any]:
    """The searches whose subject is enrolled, though no row has that entry. They are misses."""
    lacking: NDArray[Any] = unmated & (own_absent > 0)
    read = given.how_read()
    if not lacking.any():
        return lacking
    if any("verification_eye" in file["columns"] for file in read["files"]):
        # Rows of a subject's other eye are left out in reading, and may account for them all.
        if not are_lists and own_absent.sum() <= sum(each["rows"] for each in read["left_out"]):
            return np.zeros_like(lacking)
        raise InputError(
            f"{given.name}: {lacking.sum():,} searches have no row with their own subject's entry, "
            "which may be their mate or the other eye. Make the eye a part of the subject's id"
        )
    if not are_lists:
        warn(
            f"{given.name}: {lacking.sum():,} searches have no row with their mate, and are misses"
        )
    return lacking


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
        "score. If they are a sample of the gallery instead, these rates are too low. So is FNIR "
        "if some search's mate is in no list at all, since that search is taken to have none"
    )
