"""Where every reader puts what it has parsed, and says how it did so."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from irex.formats.ice.matrix import Sense
from irex.formats.scores.score_set import ClassSpools, FileLayout, Ids, Scores

Mask = NDArray[np.bool_]
Value = TypeVar("Value", bound=np.generic)

BY_IDS = {"classes": "equal ids are genuine"}


class Intake:
    def __init__(self) -> None:
        self.classes = {True: ClassSpools(), False: ClassSpools()}
        self.names: dict[str, int] = {}
        self.subject_names: set[str] = set()
        self.senses: set[Sense] = set()  # As the files state them.
        self.genuine_across_subjects = 0
        self.ids_are_named = True  # Or else they are only columns that look like ids.
        self.layouts: list[FileLayout] = []
        self.left_out: Counter[str] = Counter()
        self.failed_by_code = 0

    def describe(self, path: Path, layout: str, **columns: str) -> None:
        self.layouts.append(FileLayout(str(path), layout, columns))

    def places(self, names: Iterable[str]) -> Ids:
        return np.array([self.names.setdefault(name, len(self.names)) for name in names], np.int32)

    def subject_places(self, names: Iterable[str]) -> Ids:
        self.subject_names.update(listed := list(names))
        return self.places(listed)

    def add(
        self,
        scores: Scores,
        genuine: Mask,
        impostor: Mask,
        subjects: tuple[Ids, Ids] | None = None,
        samples: tuple[Ids, Ids] | None = None,
    ) -> None:
        """Ids are (enrollment, verification). A matrix's edges are spread over its cells."""
        for is_genuine, chosen in ((True, genuine), (False, impostor)):
            if not chosen.any():
                continue
            spools = self.classes[is_genuine]
            spools.scores.append(among(scores, chosen))
            for spool, ids in ((spools.subjects, subjects), (spools.samples, samples)):
                if ids is not None:
                    one, other = (among(np.broadcast_to(s, scores.shape), chosen) for s in ids)
                    spool.append(np.column_stack([one, other]))
                    if is_genuine and spool is spools.subjects:
                        self.genuine_across_subjects += int(np.count_nonzero(one != other))


def among(values: NDArray[Value], chosen: Mask) -> NDArray[Value]:
    return values.ravel() if chosen.all() else values[chosen]


def classes_by_identity(same_subject: Mask, opposite_eyes: Mask | bool) -> tuple[Mask, Mask]:
    """The genuine and the impostor pairs. One subject's left against right is neither."""
    return same_subject & np.logical_not(opposite_eyes), ~same_subject
