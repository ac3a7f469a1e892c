import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from irex.errors import InputError
from irex.metrics import evaluate
from irex.report import plot_det
from irex.report.charts.det import curve_of
from irex.report.charts.scales import rate_scale
from irex.report.charts.style import Pen

SCORES = st.lists(st.sampled_from([*range(12), np.nan]), min_size=4, max_size=40)
CURVES = {"a$b$ <c>": evaluate([1, 2, 6], range(3, 400), [0.01])}


@given(SCORES, SCORES)
def test_the_curve_is_the_best_fnmr_at_each_supported_fmr(genuine, impostor):
    genuine, impostor = np.array(genuine), np.array(impostor)
    curve = curve_of(evaluate(genuine, impostor, [0.5]), Pen())
    fmr, fnmr = curve.supported(curve.fnmr)
    assert fmr[0] == 3 / impostor.size
    for allowed in range(3, impostor.size + 1):
        usable = [t for t in range(-1, 12) if np.sum(impostor <= t) <= allowed]
        best = min(np.mean(~(genuine <= t)) for t in usable)
        assert fnmr[fmr <= allowed / impostor.size][-1] == pytest.approx(best)


@pytest.mark.parametrize(("axes", "warp"), [("normal", norm.ppf), ("log", np.log10)])
def test_rates_lie_where_their_axis_says_and_zero_has_its_own_strip(axes, warp):
    scale, rates = rate_scale(0.001, 0.5, axes, zero=True), np.array([0.001, 0.01, 0.2, 0.5])
    expected = (warp(rates) - warp(0.001)) / (warp(0.5) - warp(0.001))
    assert scale.place(rates) == pytest.approx(expected)
    assert scale.strip[0] < scale.place(0) < scale.strip[1]
    for place, label in scale.fitting_ticks(3, across=False):
        assert scale.place(float(label) / 100) == pytest.approx(place)


@pytest.mark.parametrize(
    ("name", "sign"), [("a.pdf", b"%PDF"), ("a.PNG", b"\x89PNG"), ("a.svg", b">a$b$ &lt;c&gt;<")]
)
def test_the_format_follows_the_extension(tmp_path, name, sign):
    plot_det(CURVES, tmp_path / name)
    assert sign in (tmp_path / name).read_bytes()


def test_a_wrong_call_writes_nothing(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.pdf"):
        plot_det(CURVES, tmp_path / "scores.csv")
    with pytest.raises(InputError, match="expected normal or log"):
        plot_det(CURVES, tmp_path / "a.svg", axes="linear")
    with pytest.raises(InputError, match="no curves"):
        plot_det({}, tmp_path / "a.svg")
    assert not list(tmp_path.iterdir())
