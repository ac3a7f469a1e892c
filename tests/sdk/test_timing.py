import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from irex.sdk.timing import Timing

TIMES = st.lists(st.integers(1, 10**11), min_size=1, max_size=50)


@given(TIMES, TIMES)
def test_stored_times_add_up_to_the_quantiles_of_them_all(first, second):
    timing = Timing.of(first)
    timing.add(Timing.from_json(Timing.of(second).to_json()))
    times = np.array(first + second) / 1e6
    assert (timing.calls, timing.longest_ns) == (times.size, max(first + second))
    assert timing.mean_ms == pytest.approx(times.mean())
    for share in (0, 0.5, 0.75):
        expected = np.quantile(times, share, method="inverted_cdf")
        assert timing.quantile_ms(share) == pytest.approx(expected, rel=0.004)
