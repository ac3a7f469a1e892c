"""The count that messages ask for is the first that supports the target."""

import pytest

from irex.metrics.evaluation import is_supported, trials_needed


@pytest.mark.parametrize(
    ("target", "needed"), [(0.01, 300), (0.009, 334), (0.0003, 10_000), (1e-6, 3_000_000)]
)
def test_one_trial_fewer_is_too_few(target, needed):
    assert trials_needed(target) == needed
    assert is_supported(target, needed)
    assert not is_supported(target, needed - 1)
