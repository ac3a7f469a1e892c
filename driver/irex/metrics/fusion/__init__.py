"""Fitting the records of ISO/IEC 29159-1 to scores, and fusing scores by them."""

from irex.metrics.fusion.combining import fuse, normalize
from irex.metrics.fusion.conversion import convert_record
from irex.metrics.fusion.distributions import cdf, density
from irex.metrics.fusion.fitting import Fit, FitError, fit_record
from irex.metrics.fusion.score_sets import FusedScores, fuse_score_sets

__all__ = [
    "Fit",
    "FitError",
    "FusedScores",
    "cdf",
    "convert_record",
    "density",
    "fit_record",
    "fuse",
    "fuse_score_sets",
    "normalize",
]
