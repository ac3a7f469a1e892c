import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from irex.metrics.histograms import BINS, histogram_of

SCORES = st.lists(st.floats() | st.integers(-3, 3).map(float), max_size=30).map(np.array)


@given(SCORES, SCORES)
def test_every_finite_score_is_in_the_one_bin_that_a_plain_count_gives(genuine, impostor):
    edges, counts, totals = histogram_of([genuine, impostor])
    assert edges == sorted(set(edges)) and len(edges) <= BINS + 3
    for scores, own, total in zip((genuine, impostor), counts, totals, strict=True):
        finite = scores[np.isfinite(scores)]
        assert own == [sum(a <= s < b for s in finite) for a, b in itertools.pairwise(edges)]
        assert (sum(own), total) == (finite.size, scores.size)


def test_a_wild_score_does_not_squash_the_rest():
    rng = np.random.default_rng(0)
    edges, (genuine, impostor), _ = histogram_of([np.append(rng.random(500), 1e9), rng.random(900)])
    assert edges[-2] < 1.1 and (genuine[-1], impostor[-1]) == (1, 0)


def test_whole_numbers_fill_the_bins_evenly():
    _, (counts,), _ = histogram_of([np.arange(150.0)])
    assert set(counts[1:-1]) == {2}
