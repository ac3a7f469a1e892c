"""What the headings of a table of comparisons mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

from irex.errors import InputError, suggestion
from irex.formats.ice.matrix import Sense
from irex.formats.scores.intake import Hints
from irex.formats.text.decoding import column_name

Pair = tuple[int, int]  # The enrollment column and the verification column.

_SENSES: dict[str, Sense] = {
    "distance": "distance",
    "distances": "distance",
    "dist": "distance",
    "dissimilarity": "distance",
    "hd": "distance",
    "hamming": "distance",
    "similarity": "similarity",
    "similarities": "similarity",
    "sim": "similarity",
}
_SCORE_WORDS = {*_SENSES, "score", "scores"}
# Names earlier in a list are preferred. The vague ones count only where no subjects are named.
_LABELS = """genuine is_genuine mated is_mated label labels ground_truth truth y_true same is_same
    impostor is_impostor imposter is_imposter""".split()  # noqa: SIM905
_VAGUE_LABELS = ("class", "pair", "type", "y", "target", "match", "is_match")
_SIDES = [
    ("enrollment_{}", "verification_{}"),
    ("enrolment_{}", "verification_{}"),
    ("enroll_{}", "verify_{}"),
    *(
        (f"{side}_{{}}", "probe_{}")
        for side in ("bio_ref", "reference", "ref", "gallery", "enroll")
    ),
    ("gallery_{}", "query_{}"),
    ("target_{}", "query_{}"),
    ("claimed_{}", "real_{}"),
    *((f"{{}}{one}", f"{{}}{other}") for one, other in (("1", "2"), ("_1", "_2"), ("_a", "_b"))),
]
_SUBJECTS = ("subject", "subject_id", "identity", "person", "reference_id", "id", "")
_SAMPLES = ("image", "sample", "key", "file", "path", "template", "template_id", "image_id")
_GROUPS = ("matcher", "algorithm", "system", "method", "condition", "scenario")


class SeveralScores(InputError):
    """More than one column is named as a score."""


@dataclass(frozen=True, slots=True)
class Columns:
    """Places in a row. `inverted` is for a label column that is named for the impostors.

    `named` tells that a header gave them; bob's files have none, and often "x" for every sample.
    """

    score: int
    sense: Sense | None = None
    label: int | None = None
    inverted: bool = False
    subjects: Pair | None = None
    samples: Pair | None = None
    eyes: Pair | None = None
    named: bool = False
    groups: dict[str, int] = field(default_factory=dict)

    @property
    def used(self) -> list[int]:
        pairs = (*(self.subjects or ()), *(self.samples or ()), *(self.eyes or ()))
        label = () if self.label is None else (self.label,)
        return sorted({self.score, *label, *pairs, *self.groups.values()})


def _canonical(heading: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[.,()\[\]]", " ", heading.lstrip("#"))
    return column_name(words).strip("_")


def names_a_score(heading: str) -> bool:
    return not _SCORE_WORDS.isdisjoint(_canonical(heading).split("_"))


def sense_of(heading: str) -> Sense | None:
    senses = {_SENSES[word] for word in _canonical(heading).split("_") if word in _SENSES}
    return senses.pop() if len(senses) == 1 else None


def find_columns(place: str, headings: Sequence[str], hints: Hints, *, labelled: bool) -> Columns:
    """Without `labelled`, the file holds one class and needs only a score."""
    names = [_canonical(heading) for heading in headings]
    listed = f"the headings are {', '.join(headings)[:300]}"

    def index(name: str) -> int:
        if names.count(name) > 1:
            raise InputError(f'{place}: there are two columns named "{name}"')
        if name not in names:
            raise InputError(f'{place}: no column "{name}"; {listed}{suggestion(name, names)}')
        return names.index(name)

    def pair(nouns: Sequence[str]) -> Pair | None:
        for noun, sides in product(nouns, _SIDES):
            one, other = (side.format(noun).strip("_") for side in sides)
            if one in names and other in names and not one.isdigit() and len(one) > 1:
                return index(one), index(other)
        return None

    scores = [_canonical(hints.score_column)] if hints.score_column else None
    scores = scores or [name for name in dict.fromkeys(names) if names_a_score(name)]
    mend = f"choose with --score-column; {listed}"
    if len(scores) > 1:
        raise SeveralScores(f"{place}: {' and '.join(scores)} could each be the score; {mend}")
    if not scores:
        raise InputError(f"{place}: no column is named as the score; {mend}")
    subjects = pair(_SUBJECTS)
    taken = {scores[0], *(names[at] for at in subjects or ())}
    known = (*_LABELS, *(() if subjects else _VAGUE_LABELS))
    labels = [name for name in known if name in names and name not in taken]
    if hints.label_column:
        labels = [_canonical(hints.label_column)]
    if labelled and not (labels or subjects):
        raise InputError(
            f"{place}: nothing tells genuine from impostor; expected a column named label (or "
            f"--label-column), or enrollment_subject and verification_subject; {listed}"
        )
    label = labels[0] if labels and labelled else None
    return Columns(
        score=index(scores[0]),
        sense=sense_of(scores[0]),
        label=None if label is None else index(label),
        inverted="impost" in (label or ""),
        subjects=subjects,
        samples=pair(_SAMPLES),
        eyes=pair(["eye", "side"]),
        named=True,
        groups={name: names.index(name) for name in _GROUPS if name in names},
    )
