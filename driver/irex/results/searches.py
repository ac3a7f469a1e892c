"""A campaign's searches: who is in the gallery, who searches, and the stored candidate lists."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.metrics.identification import Searches
from irex.metrics.ladder import Scores
from irex.results.keys import digest
from irex.results.pairs import Mask, Pairs
from irex.results.store import Store

Eyes = Literal["one", "both"]
Places = NDArray[np.int64]
# The parts of a unit of candidate lists. Each has a row for a search, filled up with −1 and NaN.
ENTRIES, SCORES = 0, 1


class Labels(NamedTuple):
    """The subject of each gallery entry or search, and its eye; 0 for both eyes."""

    subjects: NDArray[np.int32]
    eyes: NDArray[np.int8]


@dataclass(frozen=True, slots=True, eq=False)
class SearchDesign:
    """`gallery` and `searches` have a row of images for each: one, or left and then right."""

    eyes: Eyes
    gallery: Places
    searches: Places
    enrolled: Labels
    searching: Labels

    @classmethod
    def of(cls, eyes: Eyes, gallery: Places, searches: Places, images: Labels) -> "SearchDesign":
        sides = images.eyes * np.int8(eyes == "one")
        enrolled, searching = (
            Labels(images.subjects[each[:, 0]], sides[each[:, 0]]) for each in (gallery, searches)
        )
        return cls(eyes, gallery, searches, enrolled, searching)

    def part(self, entries: Mask, searches: Mask) -> "SearchDesign":
        enrolled = Labels(*(each[entries] for each in self.enrolled))  # type: ignore[arg-type]
        searching = Labels(*(each[searches] for each in self.searching))  # type: ignore[arg-type]
        return SearchDesign(
            self.eyes, self.gallery[entries], self.searches[searches], enrolled, searching
        )

    @property
    def key(self) -> str:
        arrays = self.gallery, self.searches, *self.enrolled, *self.searching
        return digest([each.tolist() for each in arrays])

    @property
    def mated(self) -> Mask:
        enrolled, searching = (
            4 * each.subjects + each.eyes for each in (self.enrolled, self.searching)
        )
        return np.isin(searching, enrolled)

    def relations(self, searches: Places | slice, entries: Places) -> tuple[Mask, Mask]:
        """Which entries are mates, and which the other eye of the subject who searches.

        `entries` has a row for each of the searches, or one row for all.
        """
        same = self.enrolled.subjects[entries] == self.searching.subjects[searches, None]
        mates = same & (self.enrolled.eyes[entries] == self.searching.eyes[searches, None])
        return mates, same & ~mates

    @property
    def most_other_eyes(self) -> int:
        """How many places of a list a subject's other eye can take."""
        if self.eyes == "both":
            return 0
        size = 4 * (1 + max(self.enrolled.subjects.max(), self.searching.subjects.max()))
        counts = np.bincount(4 * self.enrolled.subjects + self.enrolled.eyes, minlength=size)
        own = counts.reshape(-1, 4)[self.searching.subjects]
        return int((own.sum(axis=1) - own[np.arange(len(own)), self.searching.eyes]).max())


class CandidateLists(NamedTuple):
    """A row for each search, best first. Where `listed` is false there is no candidate."""

    entries: Places
    scores: Scores
    mates: Mask
    listed: Mask


def read_lists(
    store: Store, keys: Iterable[str], design: SearchDesign, length: int
) -> CandidateLists:
    """The first `length` candidates of each search, less those of its subject's other eye."""
    units = [store.load(key) for key in keys]
    entries, scores = (
        np.concatenate([unit.array(part, kind) for unit in units]).reshape(len(design.searches), -1)
        for part, kind in ((ENTRIES, "<i4"), (SCORES, "<f8"))
    )
    mates, other_eye = design.relations(slice(None), entries)
    listed = (entries >= 0) & ~other_eye
    listed &= np.cumsum(listed, axis=1) <= length
    return CandidateLists(entries, scores, mates, listed)


def searches_of(lists: CandidateLists, design: SearchDesign, length: int) -> Searches:
    rows, at = np.nonzero(lists.listed)[0], lists.listed
    subjects, longest = design.searching.subjects.astype(np.intp), min(length, len(design.gallery))
    return Searches.of(lists.scores[at], rows, lists.mates[at], design.mated, subjects, longest)


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class SearchPairs(Pairs):
    """The comparisons of a block that searches need, and that verification does not make.

    Those are the impostor pairs outside the sample, and pairs that it compares the other way round.
    They are stored as the impostor class. `verified` says whether verification has this block.
    """

    enrolled: Mask
    searching: Mask
    verified: bool

    @property
    def key(self) -> str:
        chosen = self.enrolled.tolist(), self.searching.tolist(), self.verified
        return digest(Pairs.key.fget(self), *chosen)  # type: ignore[attr-defined]

    def masks(self) -> tuple[Mask, Mask]:
        rows, columns = self.verification, self.enrollment
        other_eye = (rows.subjects[:, None] == columns.subjects) & (
            rows.eyes[:, None] != columns.eyes
        )
        wanted = self.searching[:, None] & self.enrolled & ~other_eye
        if self.verified:
            wanted &= ~np.logical_or(*Pairs.masks(self))
        return np.zeros_like(wanted), wanted
