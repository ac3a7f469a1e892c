"""Scores to error rates. Scores are dissimilarities, and NaN is a failed comparison."""

from irex.metrics.comparison import Difference, compare
from irex.metrics.evaluation import DetCurve, Evaluation, OperatingPoint, Rate, evaluate
from irex.metrics.identification import SearchPoint, evaluate_searches
from irex.metrics.quality_discard import DiscardCurve, discard_curve
from irex.metrics.score_sets import ScoreSetEvaluation, evaluate_score_set

__all__ = [
    "DetCurve",
    "Difference",
    "DiscardCurve",
    "Evaluation",
    "OperatingPoint",
    "Rate",
    "ScoreSetEvaluation",
    "SearchPoint",
    "compare",
    "discard_curve",
    "evaluate",
    "evaluate_score_set",
    "evaluate_searches",
]
