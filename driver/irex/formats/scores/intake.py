"""Where every reader puts what it has parsed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from irex.formats.ice.matrix import Sense
from irex.formats.scores.score_set import ClassSpools, Ids, Scores

Mask = NDArray[np.bool_]
Decimal = Literal["point", "comma"]


@dataclass(frozen=True, slots=True)
class Hints:
    """What the user has said about the files, where they could be read in more than one way."""

    score_column: str | None = None
    label_column: str | None = None
    genuine_label: str | None = None
    decimal: Decimal | None = None


class Intake:
    def __init__(self, hints: Hints) -> None:
        self.hints = hints
        self.classes = {True: ClassSpools(), False: ClassSpools()}
        self.names: dict[str, int] = {}
        self.senses: set[Sense] = set()  # As the files state them.
        self.genuine_across_subjects = 0

    def places(self, names: Iterable[str]) -> Ids:
        return np.array([self.names.setdefault(name, len(self.names)) for name in names], np.int32)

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
            spools = self.classes[is_genuine]
            spools.scores.append(scores[chosen])
            for spool, ids in ((spools.subjects, subjects), (spools.samples, samples)):
                if ids is not None:
                    one, other = (np.broadcast_to(side, scores.shape)[chosen] for side in ids)
                    spool.append(np.column_stack([one, other]))
                    if is_genuine and spool is spools.subjects:
                        self.genuine_across_subjects += int(np.count_nonzero(one != other))


def classes_by_identity(same_subject: Mask, opposite_eyes: Mask | bool) -> tuple[Mask, Mask]:
    """The genuine and the impostor pairs. One subject's left against right is neither."""
    return same_subject & np.logical_not(opposite_eyes), ~same_subject
