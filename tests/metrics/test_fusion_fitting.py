import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from irex.errors import InputError, IrexWarning
from irex.formats.fusion import (
    CdfTable,
    FusionRecord,
    LocationScale,
    Parameter,
    TypeInstance,
    decode_fif,
    encode_fif,
)
from irex.metrics import evaluate
from irex.metrics.fusion import cdf, convert_record, density, empirical, fit_record, fuse, normalize

pytestmark = pytest.mark.filterwarnings("ignore::irex.errors.IrexWarning")
RULES = ("z-score", "impostor-cdf", "likelihood-ratio")
samples = st.lists(st.floats(-1e6, 1e6) | st.integers(0, 5).map(float), min_size=1, max_size=25)


@pytest.fixture(scope="module")
def bssr1(data):
    files = {name: data / f"scores/bssr1/{name}.csv" for name in ("face-C", "finger-left")}
    return {n: pd.read_csv(f, index_col=0).replace(-1, np.nan).to_numpy() for n, f in files.items()}


def classes(matrix):
    return np.diag(matrix), matrix[~np.eye(len(matrix), dtype=bool)]


def stored(scores, number, **options):
    record = fit_record(None, scores, "similarity", types=[number], **options).record
    return decode_fif(encode_fif(record)).instances[0].impostor


def share_upto(scores, places):
    return np.searchsorted(np.sort(scores), places, "right") / len(scores)


def normal_record(genuine, impostor, sense="distance"):
    """Type 2 by fine sampling of known CDFs, as in note 2 of 9.2.2."""
    x = np.linspace(-12, 12, 4001)
    tables = (CdfTable(0, x, stats.norm.cdf(x, mean), origin=3) for mean in (impostor, genuine))
    return FusionRecord(sense, (TypeInstance(*tables),))


def annex_d(spline, t):
    knots = spline.knots

    def basis(j, k):
        if k == 0:
            return float(knots[j] <= t < knots[j + 1])
        left, right = knots[j + k] - knots[j], knots[j + k + 1] - knots[j + 1]
        rising = (t - knots[j]) / left if left else 0
        falling = (knots[j + k + 1] - t) / right if right else 0
        return rising * basis(j, k - 1) + falling * basis(j + 1, k - 1)

    i = next(i for i in range(len(knots)) if knots[i + 1] > t)
    return sum(spline.coefficients[j] * basis(j, 3) for j in range(i - 3, i + 1))


@pytest.mark.parametrize("name", ["face-C", "finger-left"])
def test_the_spline_follows_real_impostor_scores(bssr1, name):
    scores = classes(bssr1[name])[1]
    fit = fit_record(None, scores, "similarity", types=[3])
    spline = decode_fif(encode_fif(fit.record)).instances[0].impostor
    scores = scores[~np.isnan(scores)]
    seen = np.unique(scores)
    error = np.abs(cdf(spline, seen) - share_upto(scores, seen)).max()
    assert len(spline.knots) <= 64 and spline.comparisons == scores.size
    assert error < 0.005 and fit.errors[0].largest_error == pytest.approx(error)
    threshold = np.quantile(scores, 0.999, method="higher")
    assert 1 / 1.5 < (1 - cdf(spline, threshold)) / np.mean(scores > threshold) < 1.5
    x = np.linspace(seen[0], seen[-1], 200, endpoint=False)
    assert cdf(spline, x) == pytest.approx([annex_d(spline, t) for t in x], abs=1e-12)
    assert np.all(np.diff([annex_d(spline, t) for t in x]) >= -1e-15)
    slopes = [(annex_d(spline, t + 1e-7) - annex_d(spline, t - 1e-7)) / 2e-7 for t in x[1:]]
    assert density(spline, x[1:]) == pytest.approx(slopes, abs=1e-5)


@settings(max_examples=30)
@given(samples, st.sampled_from([None, 8, 20]))
def test_any_sample_gives_a_monotone_spline_from_0_to_1(scores, knots):
    spline = stored(scores, 3, knots=knots)
    assert len(spline.knots) <= (knots or 64)
    assert np.all(np.diff(np.r_[0, spline.coefficients, 1]) >= 0)
    assert cdf(spline, [min(scores) - 1, max(scores) + 1, np.inf]).tolist() == [0, 1, 1]


@given(samples)
def test_types_1_and_2_are_the_textbook_statistics(scores):
    assert cdf(stored(scores, 2), scores) == pytest.approx(share_upto(scores, scores))
    plain, robust = (stored([*scores, 1.0], 1, statistics=each) for each in ("mean", "median"))
    scores = np.array([*scores, 1.0])
    assert plain.location == (2, 2, pytest.approx(scores.mean(), abs=1e-6))
    assert plain.scale == (33, 2, pytest.approx(scores.std(ddof=1), abs=1e-6))
    assert robust.location == (3, 2, pytest.approx(np.median(scores)))
    assert robust.scale == (34, 2, pytest.approx(1.4826 * stats.median_abs_deviation(scores)))


def test_a_thinned_table_keeps_both_tails():
    scores = np.sort(np.random.default_rng(0).standard_t(4, 200_000))
    table = stored(scores, 2, points=80)
    assert len(table.scores) == 80 and table.scores[[0, -1]].tolist() == scores[[0, -1]].tolist()
    for count in (20, 200, 2000):
        assert cdf(table, scores[count - 1]) * scores.size == pytest.approx(count, rel=0.15)
        assert (1 - cdf(table, scores[-count - 1])) * scores.size == pytest.approx(count, rel=0.15)


def test_a_long_stream_is_counted_exactly_at_fewer_points(monkeypatch):
    monkeypatch.setattr(empirical, "MOST_VALUES", 800)
    scores = np.random.default_rng(1).normal(size=50_000)
    table = stored(lambda: np.array_split(scores, 70), 2)
    assert 400 < len(table.scores) <= 800
    assert table.shares.tolist() == share_upto(scores, table.scores).tolist()
    assert set(np.sort(scores)[np.r_[:100, -100:0]]) <= set(table.scores)
    assert np.diff(table.shares).max() < 0.05


def test_a_table_is_interpolated_and_its_density_is_smooth():
    table = CdfTable(0, np.array([1.0, 3, 3, 4]), np.array([0.2, 0.4, 0.9, 1]))
    shares = cdf(table, [0.9, 1, 2, 3, 5, np.nan])
    assert shares == pytest.approx([0, 0.2, 0.3, 0.9, 1, np.nan], nan_ok=True)
    x = np.linspace(-2, 2, 21)
    sampled = stored(np.random.default_rng(2).normal(size=100_000), 2)
    assert density(sampled, x) == pytest.approx(stats.norm.pdf(x), rel=0.2)


def test_prenormalized_scores_are_used_as_they_are():
    uniform = np.random.default_rng(3).random(2000)
    record = fit_record(uniform**9, uniform, prenormalized=True).record
    assert normalize(record, [1e-7, 0.25]).tolist() == [1e-7, 0.25]
    assert not record.instances[0].genuine.prenormalized
    with pytest.warns(IrexWarning, match="from uniform"):
        fit_record(None, uniform**2, prenormalized=True)
    with pytest.raises(InputError, match=r"7\.6"):
        fit_record(None, uniform * 2, prenormalized=True)


@pytest.mark.parametrize("options", [{"types": [2]}, {"types": [2], "points": 40}, {"types": [3]}])
def test_demotion_recovers_the_statistics_and_warns(options):
    scores = np.random.default_rng(4).gamma(4, size=5000)
    record = fit_record(None, scores, **options).record
    with pytest.warns(IrexWarning, match=r"A\.3"):
        first = convert_record(record, [1]).instances[0].impostor
    assert first.comparisons == 5000
    assert first.location.value == pytest.approx(scores.mean(), rel=0.01)
    assert first.scale.value == pytest.approx(scores.std(), rel=0.01)
    robust = convert_record(record, [1], statistics="median").instances[0].impostor
    assert robust.location.value == pytest.approx(np.median(scores), rel=0.01)


def test_promotion_assumes_a_normal_distribution_and_warns():
    variance = LocationScale(7, Parameter(2, 2, 10.0), Parameter(32, 2, 4.0))
    with pytest.warns(IrexWarning, match=r"A\.3"):
        record = convert_record(FusionRecord("distance", (TypeInstance(variance),)), [2, 3])
    x = np.linspace(3, 17, 30)
    for instance in decode_fif(encode_fif(record)).instances:
        assert cdf(instance.impostor, x) == pytest.approx(stats.norm.cdf(x, 10, 2), rel=0.02)


def test_the_rules_give_the_formulas_of_the_standard_across_senses():
    records = [normal_record(-2, 1), normal_record(3, 0, "similarity")]
    a, b = np.array([-3.0, -0.4, 2.0]), np.array([0.5, 4.0, -1.0])
    assert fuse(records, [a, b], "z-score") == pytest.approx((a - 1) - b, abs=1e-3)
    rates = stats.norm.cdf(a, 1) + stats.norm.sf(b)
    assert fuse(records, [a, b], "impostor-cdf") == pytest.approx(rates, abs=1e-5)
    log = stats.norm.logpdf
    ratio = -(log(a, -2) - log(a, 1)) - (log(b, 3) - log(b, 0))
    assert fuse(records, [a, b]) == pytest.approx(ratio, abs=1e-3)


@pytest.mark.parametrize(("rule", "nothing"), [*zip(RULES, (0, 0.5, 0), strict=True)])
def test_a_failed_score_says_nothing(rule, nothing):
    records, scores = [normal_record(-2, 1)] * 2, [[-1.0, np.nan], [np.nan, np.nan]]
    expected = [normalize(records[0], -1.0, rule) + nothing, np.nan]
    assert fuse(records, scores, rule) == pytest.approx(expected, nan_ok=True)
    assert np.isnan(fuse(records, scores, rule, require_all=True)).all()


@given(samples, samples, st.sampled_from(["distance", "similarity"]), st.sampled_from(RULES[1:]))
def test_a_better_score_never_fuses_worse_even_out_of_range(genuine, impostor, sense, rule):
    record = fit_record(genuine, impostor, sense).record
    x = np.sort([-np.inf, -1e9, *genuine, *impostor, 0.5, 1e9, np.inf])
    values = normalize(record, x if sense == "distance" else x[::-1], rule)
    assert np.isfinite(values).all() and np.all(np.diff(values) >= -1e-9)


@pytest.mark.parametrize("types", [(2, 2), (3, 3), (2, 3)])
def test_likelihood_ratio_halves_the_better_matchers_fnmr(bssr1, types):
    records = [
        fit_record(*classes(matrix[:258, :258]), "similarity", types=[number]).record
        for matrix, number in zip(bssr1.values(), types, strict=True)
    ]
    tests = [classes(matrix[258:, 258:]) for matrix in bssr1.values()]
    alone = [evaluate(-one, -other, [1e-3]).points[0].fnmr.errors for one, other in tests]
    fused = evaluate(*(fuse(records, each) for each in zip(*tests, strict=True)), [1e-3])
    assert 2 * fused.points[0].fnmr.errors <= min(alone)


def test_a_record_that_lacks_what_the_rule_needs_is_named():
    full, partial = normal_record(-2, 1), fit_record(None, [1.0, 1.0], types=[1]).record
    with pytest.raises(InputError, match="record 2 holds no genuine"):
        fuse([full, partial], [[1], [1]])
    with pytest.raises(InputError, match="record 2: the standard deviation is 0"):
        fuse([full, partial], [[1], [1]], "z-score")
