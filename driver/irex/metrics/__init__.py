"""Scores to error rates. Scores are dissimilarities, and NaN is a failed comparison."""

from irex.metrics.evaluation import DetCurve, Evaluation, OperatingPoint, Rate, evaluate

__all__ = ["DetCurve", "Evaluation", "OperatingPoint", "Rate", "evaluate"]
