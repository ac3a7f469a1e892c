"""Score files of other tools, read as they are. docs/scores.md lists the forms."""

from irex.formats.scores.reading import read_scores
from irex.formats.scores.score_set import Comparisons, ScoreSet

__all__ = ["Comparisons", "ScoreSet", "read_scores"]
