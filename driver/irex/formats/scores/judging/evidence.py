"""What the scores of a whole file say for a reading, in bounded memory."""

import math

import numpy as np
import xxhash

from irex.formats.scores.intake import among
from irex.formats.scores.score_set import Scores
from irex.formats.scores.sense import share_higher
from irex.formats.scores.tables.rows import Rows

_SAMPLE = 20_000
_SIGNIFICANT = 3.3  # Standard errors. Chance gives as much once in a thousand times.


class _Class:
    def __init__(self) -> None:
        self.count, self.low, self.high = 0, math.inf, -math.inf
        self.digest = xxhash.xxh3_128()
        self.sample: Scores = np.empty(0)
        self._stride = 1

    def add(self, scores: Scores, compared: bool) -> None:
        self.low = np.fmin.reduce(scores, initial=self.low)
        self.high = np.fmax.reduce(scores, initial=self.high)
        if compared:
            self.digest.update(np.where(np.isnan(scores), np.nan, scores + 0.0).tobytes())
        few = scores[-self.count % self._stride :: self._stride]
        self.sample = np.concatenate([self.sample, few[~np.isnan(few)]])
        self.count += scores.size
        while self.sample.size > 2 * _SAMPLE:
            self.sample, self._stride = self.sample[::2], 2 * self._stride


class Evidence:
    def __init__(self) -> None:
        self.genuine, self.impostor = _Class(), _Class()
        self._separation: float | None = None

    def add(self, rows: Rows, compared: bool) -> None:
        """Only a reading that is `compared` with others needs to know its `figures`."""
        self._separation = None
        for kept, chosen in ((self.genuine, rows.genuine), (self.impostor, rows.impostor)):
            if chosen.any():
                kept.add(among(rows.scores, chosen), compared)
                if rows.counts is not None and (rows.counts != 1).any():
                    kept.digest.update(rows.counts.tobytes())

    @property
    def figures(self) -> tuple[bytes, bytes]:
        """Equal for two readings that give the same scores in each class."""
        return self.genuine.digest.digest(), self.impostor.digest.digest()

    @property
    def separation(self) -> float:
        """The share of pairs in which the genuine score is on the genuine side: 0.5 to 1."""
        if self._separation is None:
            share = share_higher(self.genuine.sample, self.impostor.sample)
            self._separation = max(share, 1 - share)
        return self._separation

    @property
    def _error(self) -> float:
        """The standard error of the separation, if scores had nothing to do with classes."""
        m, n = self.genuine.sample.size, self.impostor.sample.size
        return math.sqrt((m + n + 1) / (12 * m * n)) if m and n else math.inf

    @property
    def telling(self) -> bool:
        """The scores clearly tell the classes apart."""
        return self.separation - 0.5 > max(_SIGNIFICANT * self._error, 0.15)

    @property
    def blind(self) -> bool:
        """They clearly do not. A small file is neither telling nor blind."""
        return not self.telling and self.separation + self._error < 0.7 and self._error < 0.12

    @property
    def by_threshold(self) -> bool:
        """The class is an exact function of the score, as a matcher's own decision is."""
        one, other = self.genuine, self.impostor
        return bool(
            one.low <= one.high < other.low <= other.high
            or other.low <= other.high < one.low <= one.high
        )

    @property
    def one_genuine_score(self) -> bool:
        """As when images are compared with themselves, or a label is taken for the score."""
        return bool(self.genuine.low >= self.genuine.high)

    @property
    def constant(self) -> bool:
        return self.one_genuine_score and bool(self.impostor.low >= self.impostor.high)
