"""Fusing sets of scores that were read from files, comparison by comparison."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from irex.errors import InputError, warn
from irex.formats import ScoreSet
from irex.formats.fusion import FusionRecord
from irex.formats.text.tidy import write_table
from irex.metrics.alignment import ids_of, row_numbers, shared_names
from irex.metrics.evaluation import Evaluation, evaluate
from irex.metrics.fusion.combining import Rule, add_up, terms_of
from irex.metrics.fusion.distributions import score_range
from irex.metrics.ladder import Scores

_Keys = NDArray[np.int64]
_NOUNS = {"subjects": "subject", "samples": "sample"}
_MOST_OUTSIDE = 0.25


class _Class(NamedTuple):
    """`ids` are places in the names, for each noun that the comparisons were aligned by."""

    ids: dict[str, _Keys]
    parts: list[Scores]


@dataclass(frozen=True, slots=True, eq=False)
class FusedScores:
    """Several matchers' scores combined into one dissimilarity, from `fuse_score_sets`.

    `parts` has each input's genuine and impostor dissimilarities.

    All are for the same comparisons, in the same order.
    """

    genuine: Scores
    impostor: Scores
    parts: tuple[tuple[Scores, Scores], ...]
    _names: list[str]
    _ids: tuple[dict[str, _Keys], ...]

    def evaluations(self, fmr: Sequence[float] = (1e-3, 1e-4)) -> list[Evaluation]:
        """The error rates of each part, and last of the fused scores."""
        return [evaluate(*each, fmr) for each in (*self.parts, (self.genuine, self.impostor))]

    def write_csv(self, path: Path | str) -> None:
        """A file that `irex scores` reads, with the ids that the inputs have in common."""
        sides = ("enrollment", "verification")
        columns = [f"{side}_{_NOUNS[noun]}" for noun in self._ids[0] for side in sides]

        def rows() -> Iterator[dict[str, Any]]:
            classes = zip(
                ("genuine", "impostor"), (self.genuine, self.impostor), self._ids, strict=True
            )
            for label, scores, ids in classes:
                places = np.hstack([np.empty((scores.size, 0), np.int64), *ids.values()])
                for score, row in zip(scores.tolist(), places, strict=True):
                    names = [self._names[place] for place in row.tolist()]
                    yield dict(zip(columns, names, strict=True), label=label, distance=score)

        write_table(Path(path), [*columns, "label", "distance"], rows())


def fuse_score_sets(
    records: Sequence[FusionRecord],
    sets: Sequence[ScoreSet],
    rule: Rule = "likelihood-ratio",
    *,
    require_all: bool = False,
) -> FusedScores:
    """Combine sets from `irex.formats.read_scores` as `fuse` does, each by its record.

    All their scores are held in memory.

    Comparisons are aligned by their sample names if the sets share these, else by their subjects,
    else by their order. One that is missing from a set counts as failed there.
    """
    if not sets or len(records) != len(sets):
        raise InputError(
            f"there are {len(sets)} sets of scores and {len(records)} records; "
            "give one record for each set, in the same order"
        )
    for record, scores in zip(records, sets, strict=True):
        _check_belonging(record, scores)
    terms = terms_of(records, rule, [f"the record for {each.name}" for each in sets])
    names, shared = shared_names(sets)
    ids = {
        noun: [[to[ids_of(s, genuine, noun)] for s, to in zip(sets, shared, strict=True)]
               for genuine in (True, False)]
        for noun in _NOUNS
        if all(getattr(each, f"has_{noun}") for each in sets)
    }  # fmt: skip
    # A face and a finger have different samples, but the same subjects.
    if len(ids) == 2 and not _overlap(ids["samples"][0]):
        del ids["samples"]
        _check_subjects_suffice(sets, ids["subjects"])
    if not ids and len(sets) > 1:
        warn("the inputs have no ids in common, so their comparisons are paired in file order")
    genuine, impostor = (
        _aligned(sets, not which, {noun: each[which] for noun, each in ids.items()})
        for which in (0, 1)
    )
    parts = zip(sets, genuine.parts, impostor.parts, strict=True)
    return FusedScores(
        add_up(terms, genuine.parts, require_all),
        add_up(terms, impostor.parts, require_all),
        tuple((each.mirrored(one), each.mirrored(other)) for each, one, other in parts),
        names,
        (genuine.ids, impostor.ids),
    )


def _check_subjects_suffice(sets: Sequence[ScoreSet], subjects: list[list[_Keys]]) -> None:
    """Other samples of one eye would be paired, and fusion would seem to gain what it cannot."""
    for pairs in subjects:
        if _repeats(row_numbers(pairs[0])).any() and not all(
            np.array_equal(pairs[0], p) for p in pairs
        ):
            named = " and ".join(
                f'"{each.names[ids_of(each, True, "samples")[0, 0]]}" in {each.name}'
                for each in sets
            )
            raise InputError(
                f"the inputs name their samples differently, such as {named}, and list them in "
                "other orders. Make the names agree; for unrelated samples, remove those columns"
            )


def _check_belonging(record: FusionRecord, scores: ScoreSet) -> None:
    """Records given in the wrong order would otherwise fuse into nonsense without a word."""
    if record.sense != scores.sense:
        raise InputError(
            f"{scores.name} was read as {scores.sense} scores, but its record is for "
            f"{record.sense} scores; check the order of the records, and --sense"
        )
    ranges = []
    for each in (each for instance in record.instances for each in instance.present.values()):
        with contextlib.suppress(InputError):  # The rule may have no use for an empty one.
            ranges.append(score_range(each))
    seen = next(scores.score_blocks(genuine=not record.distributions("impostor")))
    seen = seen[~np.isnan(seen)]
    if ranges and seen.size:
        share = np.mean((seen < np.min(ranges)) | (seen > np.max(ranges)))
        if share > _MOST_OUTSIDE:
            warn(
                f"{scores.name}: {share:.0%} of the scores lie outside the range of its record; "
                "check the order of the records"
            )


def _overlap(ids: list[_Keys]) -> bool:
    return all(np.isin(each, ids[0]).any() for each in ids)


def _repeats(keys: _Keys) -> _Keys:
    """How often each key has occurred before."""
    order = np.argsort(keys, kind="stable")
    repeats = np.empty_like(keys)
    repeats[order] = np.arange(keys.size) - np.searchsorted(keys[order], keys[order])
    return repeats


def _aligned(sets: Sequence[ScoreSet], genuine: bool, ids: dict[str, list[_Keys]]) -> _Class:
    which = "genuine" if genuine else "impostor"
    sizes = [each.count(genuine) for each in sets]
    cuts = np.cumsum(sizes)[:-1]
    stacked = {noun: np.concatenate(each) for noun, each in ids.items()}
    keys = row_numbers(np.hstack([np.empty((sum(sizes), 0), np.int64), *stacked.values()]))
    counts = np.array(
        [np.bincount(each, minlength=keys.max() + 1) for each in np.split(keys, cuts)]
    )
    most = counts.max(0)
    if np.any((counts > 0) & (counts < most)):
        held = ", ".join(
            f"{each.name} has {size:,}" for each, size in zip(sets, sizes, strict=True)
        )
        raise InputError(
            f"the {which} comparisons cannot be paired: {held}, and no ids tell which are the "
            "same; give each comparison's enrollment_sample and verification_sample"
        )
    if not counts.all(0).any():
        names = " and ".join(each.name for each in sets)
        raise InputError(f"{names} have no {which} comparison in common; their ids must agree")
    if ids and most.max() > 1 and len(sets) > 1:
        warn(f"some {which} comparisons have the same ids; these are paired in file order")
    starts = np.cumsum(most) - most
    rows = [starts[each] + _repeats(each) for each in np.split(keys, cuts)]
    parts = [np.full(most.sum(), np.nan) for _ in sets]
    for each, part, at in zip(sets, parts, rows, strict=True):
        part[at] = each.scores(genuine)
        if missing := part.size - at.size:
            warn(
                f"{each.name} lacks {missing:,} of {part.size:,} {which} comparisons; "
                "they count as failed"
            )
    first = np.unique(np.concatenate(rows), return_index=True)[1]
    order = np.argsort(first)  # As in the first file.
    return _Class(
        {noun: each[first[order]] for noun, each in stacked.items()}, [p[order] for p in parts]
    )
