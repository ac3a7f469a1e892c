"""Normalising scores by their records, and adding them up."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from irex.errors import InputError, warn
from irex.formats.fusion import FusionRecord, LocationScale, codes
from irex.metrics.fusion.conversion import as_type, fullest
from irex.metrics.fusion.distributions import cdf, spread
from irex.metrics.fusion.fitting import Recipe
from irex.metrics.fusion.likelihood import evidence
from irex.metrics.fusion.tail import log_tail
from irex.metrics.ladder import Scores

Rule = Literal["z-score", "impostor-cdf", "log-impostor-cdf", "likelihood-ratio"]
RULES: tuple[Rule, ...] = get_args(Rule)
_BOUND = 1e300  # Keeps a sum of opposite infinities from passing for a failure.


class Term(NamedTuple):
    """One matcher's part in a sum. `neutral` stands in for a failed score."""

    of: Callable[[Scores], Scores]
    neutral: float


def term(record: FusionRecord, rule: Rule, name: str) -> Term:
    if rule not in RULES:
        raise InputError(f'the rule is "{rule}"; expected {", ".join(RULES)}')
    sign = 1.0 if record.sense == "distance" else -1.0
    needed = codes.CLASSES if rule == "likelihood-ratio" else codes.CLASSES[:1]
    for which in needed:
        if not record.distributions(which):
            raise InputError(f"{name} holds no {which} distribution, which the {rule} rule needs")
    try:
        if rule == "z-score":
            first = as_type(record, "impostor", Recipe([1], "mean", None, None), name)
            assert isinstance(first, LocationScale)
            location, scale = first.location.value, sign * spread(first)
            return Term(lambda scores: (scores - location) / scale, 0.0)
        impostor = fullest(record, "impostor", name)
        if rule == "impostor-cdf":
            cdf(impostor, 0)  # Fail here, where the record can be named.
            return Term(lambda scores: (1 - sign) / 2 + sign * cdf(impostor, scores), 0.5)
        if rule == "log-impostor-cdf":
            return Term(log_tail(impostor, sign), -1.0)  # The mean over impostors.
        curve = evidence(fullest(record, "genuine", name), impostor, record.sense)
        return Term(lambda scores: curve(sign * scores), 0.0)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def add_up(terms: Sequence[Term], scores: Sequence[Scores], require_all: bool = False) -> Scores:
    total = np.zeros(scores[0].shape)
    failures = np.zeros(scores[0].shape, np.int32)
    for each, column in zip(terms, scores, strict=True):
        failed = np.isnan(column)
        with np.errstate(over="ignore"):
            total += np.where(failed, each.neutral, np.clip(each.of(column), -_BOUND, _BOUND))
        failures += failed
    return np.where(failures >= (1 if require_all else len(terms)), np.nan, total)


def normalize(record: FusionRecord, scores: ArrayLike, rule: Rule = "impostor-cdf") -> Scores:
    """Turn a matcher's scores into dissimilarities on a scale that all matchers share.

    The scores are in the record's sense. The clauses below are those of ISO/IEC 29159-1.

    "z-score" is (x − location) / scale of the impostors (8.3), negated for similarities.
    "impostor-cdf" is the FMR that the record gives for the score: N(x) for distances and 1 − N(x)
    for similarities (Table A.1). That is the pre-normalized score of Annex C.
    "log-impostor-cdf" is its logarithm, so that one very good score can outweigh a poor one.
    "likelihood-ratio" is −log(genuine density / impostor density) (9.3). NaN stays NaN.
    """
    return add_up([term(record, rule, "the record")], [np.asarray(scores, np.float64)])


def fuse(
    records: Sequence[FusionRecord],
    scores: Sequence[ArrayLike],
    rule: Rule = "likelihood-ratio",
    *,
    require_all: bool = False,
) -> Scores:
    """Combine several matchers' scores into one dissimilarity for each comparison.

    It is the sum of what `normalize` gives for each, and is ready for `irex.metrics.evaluate`.

    `scores` has an array for each record, in that record's sense, all for the same comparisons.
    A failed score (NaN) adds what says nothing: a z-score of 0, an FMR of ½, a log FMR of −1, or
    a likelihood ratio of 1. The fused comparison fails if all its scores did, or with
    `require_all` if any did.

    Examples:
        >>> from irex.metrics.fusion import fit_record
        >>> iris = fit_record(None, [0.4, 0.5, 0.6], "distance", types=[1]).record
        >>> face = fit_record(None, [10, 20, 30], "similarity", types=[1]).record
        >>> fuse([iris, face], [[0.2, 0.5], [60, 10]], "z-score").round(6).tolist()
        [-7.0, 1.0]
    """
    columns = [np.asarray(each, np.float64) for each in scores]
    if not records or len(records) != len(columns):
        raise InputError(
            f"{len(records)} records for {len(columns)} sets of scores; expected one each"
        )
    if len({each.shape for each in columns}) > 1:
        shapes = " and ".join(str(each.shape) for each in columns)
        raise InputError(f"the scores have shapes {shapes}; expected the same comparisons in each")
    names = [f"record {number}" for number in range(1, len(records) + 1)]
    return add_up(terms_of(records, rule, names), columns, require_all)


def terms_of(records: Sequence[FusionRecord], rule: Rule, names: Sequence[str]) -> list[Term]:
    firsts = [record.distributions("impostor").get(1) for record in records]
    kinds = {
        codes.KINDS[each.location.kind if isinstance(each, LocationScale) else codes.MEAN]
        for each in firsts
    }
    if rule == "z-score" and len(kinds) > 1:
        warn(f"the records mix {' and '.join(sorted(kinds))}, which degrades z-score fusion (A.3)")
    return [term(record, rule, name) for record, name in zip(records, names, strict=True)]
