import re

import matplotlib as mpl
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image
from scipy.stats import norm
from typer.testing import CliRunner

from irex.cli import app
from irex.errors import InputError
from irex.metrics import evaluate
from irex.report import plot_det
from irex.report.charts.det import DetLine
from irex.report.charts.det_plot import curve_of
from irex.report.charts.pointer import readings
from irex.report.charts.scales import rate_scale
from irex.report.charts.style import Pen

SCORES = st.lists(st.sampled_from([*range(12), np.nan]), min_size=4, max_size=40)
CURVES = {"a$b$ <c>": evaluate([1, 2, 6], range(3, 400), [0.01])}


@given(SCORES, SCORES)
def test_the_curve_is_the_best_fnmr_at_each_supported_fmr(genuine, impostor):
    genuine, impostor = np.array(genuine), np.array(impostor)
    curve = curve_of("", evaluate(genuine, impostor, [0.5]), Pen())
    fmr, fnmr = curve.supported(curve.fnmr)
    assert fmr[0] == 3 / impostor.size
    for allowed in range(3, impostor.size + 1):
        usable = [t for t in range(-1, 12) if np.sum(impostor <= t) <= allowed]
        best = min(np.mean(~(genuine <= t)) for t in usable)
        assert fnmr[fmr <= allowed / impostor.size][-1] == pytest.approx(best)


def result(shift, seed=0):
    rng = np.random.default_rng(seed)
    return evaluate(rng.normal(shift, 1, 500), rng.normal(4, 1, 20_000), [0.001, 0.01])


def share_of_axes(ax, fmr, fnmr):
    return (ax.transData + ax.transAxes.inverted()).transform(np.c_[fmr, fnmr])


WARPS = pytest.mark.parametrize(("axes", "warp"), [("normal", norm.ppf), ("log", np.log10)])


@WARPS
def test_rates_lie_where_their_axis_says_and_zero_has_its_own_strip(axes, warp):
    ax, rates = Figure().subplots(), np.array([0.001, 0.01, 0.2, 0.5])
    rate_scale(0.001, 0.5, axes, zero=True).fit(ax, "y")
    zero, *places = share_of_axes(ax, np.zeros(5), [0, *rates])[:, 1]
    assert 0 < zero < places[0] < places[-1] < 1
    assert np.diff(places) / np.ptp(places) == pytest.approx(
        np.diff(warp(rates)) / np.ptp(warp(rates))
    )
    labels = [float(each.get_text()) / 100 for each in ax.get_yticklabels()]
    assert labels == pytest.approx(ax.get_yticks()) and {0, 0.001, 0.01, 0.1} <= set(labels)


@WARPS
def test_on_the_callers_axes_limits_and_data_are_plain_fractions(axes, warp):
    left, right = Figure().subplots(1, 2, sharey=True)
    assert plot_det({"acme": result(0)}, ax=right, axes=axes) is right
    right.set(xlim=(1e-4, 0.3), ylim=(1e-5, 0.4))
    rates = np.array([1e-4, 1e-3, 0.05, 0.3])
    for which, (low, high) in enumerate([(1e-4, 0.3), (1e-5, 0.4)]):
        expected = (warp(rates) - warp(low)) / (warp(high) - warp(low))
        assert share_of_axes(right, rates, rates)[:, which] == pytest.approx(expected)
    assert (left.get_ylim(), left.get_xscale()) == ((1e-5, 0.4), "linear")
    assert {"0.01", "1", "10"} <= {each.get_text() for each in right.get_xticklabels()}


def test_the_callers_style_limits_labels_and_earlier_curves_are_kept(tmp_path):
    with mpl.rc_context(
        {"axes.prop_cycle": mpl.cycler(color=["red", "blue"]), "lines.linewidth": 3}
    ):
        before = dict(mpl.rcParams)
        ax = Figure().subplots()
        ax.set(xlim=(0.002, 0.1), ylabel="Misses")
        plot_det({"$a$": result(0)}, ax=ax)
        plot_det({"_b": result(1)}, tmp_path / "both.svg", ax=ax, title="Mine")
        assert dict(mpl.rcParams) == before
    lines = [(each.get_color(), each.get_linewidth()) for each in ax.findobj(DetLine)]
    assert lines == [("red", 3), ("blue", 3)]
    assert (ax.get_xlim(), ax.get_ylabel(), ax.get_title()) == ((0.002, 0.1), "Misses", "Mine")
    assert ax.get_ylim()[1] > result(1).points[0].fnmr.value
    listed = [each.get_text() for each in ax.get_legend().get_texts()]
    assert listed == [r"\$a\$", "95% interval, if trials\nare independent", " _b"]
    assert (tmp_path / "both.svg").exists()


def test_limits_may_be_arrays_or_start_at_zero_and_scales_cannot_be_mixed():
    ax = plot_det(CURVES, ax=Figure().subplots(), fmr_limits=np.array([0.01, 0.1]))
    low, high = ax.set_ylim(0, 0.0005)
    assert ax.get_xlim() == (0.01, 0.1) and 0 < low < high == 0.0005
    with pytest.raises(InputError, match="on the other scale"):
        plot_det(CURVES, ax=ax, axes="log")


def test_the_pointer_tells_apart_thresholds_that_lie_close_together(tmp_path):
    scores = 1 + 1e-7 * np.arange(400)
    ax = plot_det({"": evaluate(scores[5:200:9], scores[1:], [0.1])}, tmp_path / "a.svg")
    ((_, _, thresholds, *_),) = (zip(*each["corners"], strict=True) for each in readings(ax.figure))
    assert len(set(thresholds)) == len(thresholds) > 10


def test_with_neither_path_nor_axes_it_draws_on_pyplots():
    figure = pyplot.figure()
    assert plot_det(CURVES) is figure.axes[0]
    pyplot.close(figure)


def test_several_curves_get_bars_where_bands_would_hide_each_other(tmp_path):
    one, two = result(0), result(0.5)
    ax = plot_det({"one": one, "two": two}, tmp_path / "a.svg")
    ends = np.array([segment for each in ax.collections for segment in each.get_segments()])
    points = [*one.points, *two.points]
    assert ends[:, 0, 0].tolist() == [each.target_fmr for each in points]
    assert all(
        low < p.fnmr.value < high < 2 * p.fnmr.value
        for (low, high), p in zip(ends[..., 1], points, strict=True)
    )


def test_the_command_takes_a_size_limits_and_a_title(irex, tmp_path):
    np.savetxt(same := tmp_path / "same.txt", [1, 2, 6, 40])
    np.savetxt(other := tmp_path / "other.txt", range(3, 4000))
    call = "scores", "--genuine", same, "--impostor", other, "--size", "3.5x3"
    irex(*call, "--plot", tmp_path / "a.png")
    assert Image.open(tmp_path / "a.png").size == (3.5 * 170, 3 * 170)
    limits = "--fmr-limits", 0.01, 0.1, "--fnmr-limits", 0.2, 0.5
    irex(*call, "--plot", tmp_path / "a.svg", "--title", "$1 <b>", *limits)
    words = re.findall(r">([^<>]+)</text>", (tmp_path / "a.svg").read_text())
    assert "$1 &lt;b&gt;" in words
    across, upward = words[: words.index("FMR (%)")], words[: words.index("FNMR (%)")]
    assert (across[0], across[-1], upward[len(across) + 1], upward[-1]) == ("1", "10", "20", "50")


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ("--size 3x3", "go with --plot"),
        ("--plot a.svg --size 3,5x3", "expected a width and height in inches"),
        ("--plot a.svg --size 800x600", "2 to 40 inches"),
        ("--plot a.svg --fmr-limits 0 0.1", "two fractions above 0"),
        ("--plot a.svg --fnmr-limits 1 20", "two fractions above 0"),
        (
            "--plot a.svg --fnmr-limits 0.1 0.2 --identification",
            "not --fmr, --paired or the limits",
        ),
    ],
)
def test_a_wrong_plot_option_is_refused_before_any_file_is_read(options, fault):
    with pytest.raises(InputError, match=fault):
        CliRunner().invoke(app, ["scores", "missing.csv", *options.split()], catch_exceptions=False)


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
    with pytest.raises(InputError, match="as ax="):
        plot_det(CURVES, axes=Figure().subplots())
    assert not list(tmp_path.iterdir())
