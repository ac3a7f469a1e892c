"""What the headings of a table of comparisons mean."""

import re
from collections.abc import Sequence
from enum import IntEnum
from itertools import product

from irex.errors import InputError, suggestion
from irex.formats.ice.matrix import Sense
from irex.formats.scores.hints import EYES, IMAGES, SUBJECTS
from irex.formats.scores.table import Table
from irex.formats.text.decoding import column_name

Roles = dict[str, int]  # From a role of `hints.ROLES` to its column, counted from 0.


class LabelName(IntEnum):
    """How surely a heading names the true class. The lower, the surer."""

    TRUTH = 0
    LABEL = 1
    VAGUE = 2
    TYPE = 3
    MATCH = 4  # As often the matcher's decision.
    NONE = 5
    DECISION = 9


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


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
_SCORE_WORDS = {*_SENSES, "score", "scores", "llr"}
_OTHER_NUMBERS = _words("quality threshold time ms seconds duration rank index id age bits")
_TRUTHS = _words(
    """genuine is_genuine mated is_mated groundtruth impostor is_impostor imposter is_imposter
    is_target targettype target_type"""
)
_TRUE = _words("true truth actual gt")
_OF_A_PAIR = _words("ground label labels class match y is same pair type value target result")
_LABELS = {
    LabelName.LABEL: _words("label labels same is_same"),
    LabelName.VAGUE: _words("class pair y target"),
    LabelName.TYPE: _words("type"),
    LabelName.MATCH: _words("match is_match"),
}
_DECISIONS = _words(
    "pred predicted prediction predictions decision accept accepted hat verdict result outcome"
)
_CLASS_NAMES = {
    True: _words(
        "genuine gen g mated mate target tar client authentic intra same positive pos match"
    ),
    False: _words(
        """impostor imposter imp i nonmated nonmate nontarget non inter different diff negative neg
        nonmatch mismatch"""
    ),
}
_CODES = _words("returncode retcode rc errorcode errcode statuscode exitcode returnstatus")
_STATUSES = _words("status error err code ret failed failure")
_OF_A_CALL = _words(
    "is has match matcher compare comparison verify call sdk api result message msg"
)
_SUCCESSES = _words("success successful succeeded ok valid assigned")
_ATTACKS = re.compile(r"(.*_)?(attack|spoof)(_type|_id)?")
_COUNTS = _words("count counts frequency freq")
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
    ("gallery_{}", "search_{}"),
    *((f"{{}}{one}", f"{{}}{other}") for one, other in (("1", "2"), ("_1", "_2"), ("_a", "_b"))),
]
_SUBJECTS = ("subject", "subject_id", "identity", "person", "reference_id", "id", "")
_SAMPLES = ("image", "sample", "key", "file", "path", "template", "template_id", "image_id")
_GROUPS = ("matcher", "algorithm", "system", "method", "condition", "scenario")


def canonical(heading: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[.,()\[\]]", " ", heading.lstrip("#"))
    return column_name(words).strip("_")


def _words_of(heading: str) -> list[str]:
    return canonical(heading).split("_")


def names_a_score(heading: str) -> bool:
    return not _SCORE_WORDS.isdisjoint(_words_of(heading))


def names_another_number(heading: str) -> bool:
    """Such as a time, a quality score, or a score's threshold."""
    if names_a_score(heading):
        return not {"quality", "threshold"}.isdisjoint(_words_of(heading))
    return not _OTHER_NUMBERS.isdisjoint(_words_of(heading))


def sense_of(heading: str) -> Sense | None:
    senses = {_SENSES[word] for word in _words_of(heading) if word in _SENSES}
    return senses.pop() if len(senses) == 1 else None


def class_of(heading: str) -> bool | None:
    """True for a name such as genuine_scores, and False for one such as non-mated."""
    plain = {*_SCORE_WORDS, *_COUNTS, "is", "class", "n", "hist"}
    name = "".join(word for word in _words_of(heading) if word not in plain).removesuffix("s")
    found = [which for which, names in _CLASS_NAMES.items() if {name, f"{name}s"} & names]
    return found[0] if found else None


def label_name(heading: str) -> LabelName:
    words, name = _words_of(heading), canonical(heading)
    if not _DECISIONS.isdisjoint(words):
        return LabelName.DECISION
    if name in _TRUTHS or (set(words) <= _TRUE | _OF_A_PAIR and _TRUE & set(words)):
        return LabelName.TRUTH
    return next((kind for kind, known in _LABELS.items() if name in known), LabelName.NONE)


def asks_for_impostors(heading: str) -> bool:
    """Whether "yes" in this column of labels means an impostor."""
    return "impost" in canonical(heading) or class_of(heading) is False


def names_a_code(heading: str) -> bool:
    words = _words_of(heading)
    return words[-1] in _CODES or "".join(words[-2:]) in _CODES


def names_a_status(heading: str) -> bool:
    words = set(_words_of(heading))
    return bool(words & _STATUSES) and words <= _STATUSES | _OF_A_CALL


def names_a_success(heading: str) -> bool:
    return _words_of(heading)[-1] in _SUCCESSES


def names_an_attack(heading: str) -> bool:
    return _ATTACKS.fullmatch(canonical(heading)) is not None


def names_a_count(heading: str) -> bool:
    return canonical(heading) in _COUNTS


def names_a_group(heading: str) -> bool:
    return canonical(heading) in _GROUPS


def names_classes(headings: Sequence[str], *, as_columns: bool = False) -> bool:
    """Whether there is a column for each class, or else one of labels or two of subjects."""
    if as_columns:
        return {True, False} <= set(map(class_of, headings))
    labelled = any(label_name(heading) < LabelName.NONE for heading in headings)
    return bool(labelled or _pair(list(map(canonical, headings)), _SUBJECTS))


def _pair(names: list[str], nouns: Sequence[str]) -> tuple[str, str] | None:
    for noun, sides in product(nouns, _SIDES):
        one, other = (side.format(noun).strip("_") for side in sides)
        if one in names and other in names and not one.isdigit() and len(one) > 1:
            return one, other
    return None


def named_ids(table: Table) -> Roles:
    """The subjects, images and eyes that the headings name."""
    names = list(map(canonical, table.headings))
    roles: Roles = {}
    for sides, nouns in ((SUBJECTS, _SUBJECTS), (IMAGES, _SAMPLES), (EYES, ("eye", "side"))):
        if sides[0] not in table.hints.stated and (pair := _pair(names, nouns)):
            roles |= {side: column_of(table, name) for side, name in zip(sides, pair, strict=True)}
    return roles


def column_of(table: Table, column: str) -> int:
    """The column with this heading, or else with this number, counted from 1."""
    names, name = list(map(canonical, table.headings)), canonical(column)
    if names.count(name) > 1:
        raise InputError(f'{table.path}: there are two columns named "{name}"')
    if name and name in names:
        return names.index(name)
    if column.isdecimal() and 1 <= int(column) <= table.width:
        return int(column) - 1
    raise InputError(
        f'{table.path}: no column "{column}"; {listed(table)}{suggestion(name, names)}'
    )


def reference(table: Table, at: int) -> str:
    """How to name a column in an option."""
    heading, names = table.headings[at], list(map(canonical, table.headings))
    simple = re.fullmatch(r"\w[\w .-]*", heading) and names.count(names[at]) == 1
    return heading if simple else str(at + 1)


def listed(table: Table) -> str:
    if any(table.headings):
        return f"the headings are {', '.join(table.headings)[:300]}"
    return f"there is no header, and the columns are 1 to {table.width}"
