"""Scores to error rates. Scores are dissimilarities, and NaN is a failed comparison."""

from irex.metrics.evaluation import DetCurve, Evaluation, OperatingPoint, Rate, evaluate
from irex.metrics.score_sets import ScoreSetEvaluation, evaluate_score_set

__all__ = [
    "DetCurve",
    "Evaluation",
    "OperatingPoint",
    "Rate",
    "ScoreSetEvaluation",
    "evaluate",
    "evaluate_score_set",
]
