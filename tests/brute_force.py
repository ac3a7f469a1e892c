"""The definitions of the error rates, tried at every observed score."""

import math
import statistics
from fractions import Fraction

import pytest


def errors_at(threshold, genuine, impostor):
    return sum(s <= threshold for s in impostor), sum(not s <= threshold for s in genuine)


def expected_row(genuine, impostor, target):
    observed = sorted({s for s in (*genuine, *impostor) if not math.isnan(s)})
    counts = {t: errors_at(t, genuine, impostor) for t in observed}
    rates = {
        t: (Fraction(fm, len(impostor)), Fraction(fnm, len(genuine)))
        for t, (fm, fnm) in counts.items()
    }
    allowed = [t for t in observed if rates[t][0] <= Fraction(str(target))]
    false_matches, false_non_matches = counts[allowed[-1]] if allowed else (0, len(genuine))
    closest = min(rates.values(), key=lambda pair: abs(pair[0] - pair[1]), default=None)
    return {
        "threshold": allowed[-1] if allowed else -math.inf,
        "false_matches": false_matches,
        "false_non_matches": false_non_matches,
        "impostor_comparisons": len(impostor),
        "genuine_comparisons": len(genuine),
        "fmr": false_matches / len(impostor),
        "fnmr": false_non_matches / len(genuine),
        "eer": float(sum(closest) / 2) if closest else math.nan,
        "failed_genuine": sum(map(math.isnan, genuine)),
        "failed_impostor": sum(map(math.isnan, impostor)),
    }


def d_prime(genuine, impostor):
    genuine, impostor = ([s for s in each if math.isfinite(s)] for each in (genuine, impostor))
    spread = (statistics.pvariance(genuine) + statistics.pvariance(impostor)) / 2
    return abs(statistics.fmean(impostor) - statistics.fmean(genuine)) / math.sqrt(spread)


def assert_counts(rows, genuine, impostor):
    """Rows of accuracy.csv, or of `Evaluation.rows`, against a count of these scores."""
    assert rows
    for row in rows:
        expected = expected_row(genuine, impostor, float(row["target_fmr"]))
        found = {name: math.nan if row[name] == "" else float(row[name]) for name in expected}
        assert found == pytest.approx(expected, rel=1e-12, abs=0, nan_ok=True)
