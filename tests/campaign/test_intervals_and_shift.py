"""A campaign's intervals and score shifts, against its scores taken pair by pair."""

import json

import numpy as np
import pytest

import formula_sdk as sdk
from irex.campaign import estimate_campaign, load_table, run_campaign
from irex.campaign.analysis import tallies
from irex.campaign.design import images
from irex.metrics import compare
from irex.metrics.intervals import subject_interval
from irex.results import keys
from irex.results.index import open_stored

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
ROWS = sdk.people(72)
for row in ROWS:
    row.site = "ab"[row.number % 5 > 1]
# JPEG changes the first pixels, from which the formula makes its scores.
JPEG = '[[compression]]\ncodec = "jpeg"\nquality = 100\n[analysis]\nsplits = "site"'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    top = 'kinds = [1]\nscenarios = "enrollment-compressed"'
    sdk.write_experiment(folder, ROWS, {"a": sdk.build(folder, "BAD_SCORES")}, top, JPEG)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(images, "CHUNK_IMAGES", 4)
        patch.setattr(images, "PANEL_CHUNKS", 2)
        run_campaign(folder / "experiment.toml", folder / "out", jobs=1)
    return folder


@pytest.fixture(scope="module")
def pairs(folder):
    """The baseline's scores, the condition's, the classes, and the two images of each pair."""
    stored = open_stored(folder / "out")
    assert len(stored.pairs) > 2
    before, after = (list(stored.blocks(each)) for each in stored.conditions)
    return (
        *(np.concatenate([block.scores for block in each]) for each in (before, after)),
        np.concatenate([np.full(block.scores.size, block.genuine) for block in before]),
        np.concatenate([np.c_[block.enrollment, block.verification] for block in before]),
    )


def test_the_campaign_gives_the_intervals_of_compare(folder, pairs):
    before, after, genuine, shown = pairs
    expected = compare(before, after, genuine, shown // 6, fmr=[0.1, 0.01])
    rates, verdicts = (load_table(folder / "out", name) for name in ("accuracy", "sufficiency"))
    assert (before != after).mean() > 0.1
    assert rates[["fnmr_low", "fnmr_high"]].to_numpy() == pytest.approx(
        np.array([e.reference_interval for e in expected] + [e.other_interval for e in expected])
    )
    assert verdicts[
        ["difference", "difference_low", "difference_high"]
    ].to_numpy() == pytest.approx(
        np.array([[each.difference, *each.interval] for each in expected])
    )


def test_the_shift_is_the_paired_change_in_units_of_the_impostors_spread(folder, pairs):
    before, after, genuine, shown = pairs
    changes, table = (
        (after - before) / np.nanstd(before[~genuine]),
        load_table(folder / "out", "score_shift"),
    )
    assert list(table.pair) == ["genuine", "impostor"]
    for row, inside in zip(table.itertuples(), (genuine, ~genuine), strict=True):
        usable = inside & ~np.isnan(changes)
        assert (row.comparisons, row.left_out) == (usable.sum(), inside.sum() - usable.sum())
        assert row.left_out and row.mean == pytest.approx(changes[usable].mean())
        quantiles = np.percentile(changes[usable], [5, 25, 50, 75, 95])
        assert [row.p05, row.p25, row.median, row.p75, row.p95] == pytest.approx(quantiles)
        without = [changes[usable & (shown // 6 != s).all(axis=1)].mean() for s in range(12)]
        reach = 2.200985 * np.sqrt(11 * np.var(without))  # Student's t, for 12 subjects.
        assert (row.mean_low, row.mean_high) == pytest.approx((row.mean - reach, row.mean + reach))


def test_each_group_has_the_interval_of_its_own_subjects(folder, pairs):
    before, _, genuine, shown = pairs
    table, sites = load_table(folder / "out", "splits"), np.array([row.site for row in ROWS])[shown]
    rows = table[table.scenario == "baseline"]
    assert len(rows) == 8
    for row in rows.itertuples():
        inside = (sites == [row.enrollment_value, row.verification_value]).all(axis=1)
        wrong = (before <= row.threshold) != genuine
        for rate, which, sides in (("fnmr", genuine, 1), ("fmr", ~genuine, 2)):
            errors, trials = (
                np.bincount(shown[each, :sides].ravel() // 6, minlength=12)
                for each in (inside & which & wrong, inside & which)
            )
            found = getattr(row, f"{rate}_low"), getattr(row, f"{rate}_high")
            assert found == pytest.approx(subject_interval(errors, trials, impostor=sides == 2))


def test_other_code_redoes_the_analysis_and_no_call(tmp_path, monkeypatch):
    experiment = sdk.write_experiment(tmp_path, ROWS, {"a": sdk.build(tmp_path)}, tables=JPEG)
    run_campaign(experiment, tmp_path / "out", jobs=1)
    exact = load_table(tmp_path / "out", "score_shift")
    assert not run_campaign(experiment, tmp_path / "out", jobs=1).work
    monkeypatch.setattr(keys, "analysis_code", lambda: "changed")
    monkeypatch.setattr(tallies, "SAMPLED", 800)
    work = run_campaign(experiment, tmp_path / "out", jobs=1).work
    assert set(work) == {"Checking images", "Baselines", "Error rates"}
    sampled = load_table(tmp_path / "out", "score_shift")
    assert sampled["mean"].equals(exact["mean"])
    assert sampled.p75.to_numpy() == pytest.approx(exact.p75.to_numpy(), abs=0.5)


def test_what_a_corpus_can_show_is_said_before_the_run(folder, irex):
    estimate = estimate_campaign(folder / "experiment.toml", folder / "new")
    assert estimate.smallest_margin == pytest.approx(1 - 0.025 ** (1 / 12))
    assert estimate.subjects_needed == 368
    said = irex("run", folder / "experiment.toml", "--dry-run", cwd=folder).stdout
    assert "FMR 0.1: 238 false matches expected; within reach\n" in said
    assert "FMR 0.01: 24 false matches expected; within reach, but" in said
    assert "A margin of 1 point of FNMR: out of reach. It takes at least 368 subjects" in said
    said = irex("corpus", "check", folder, "--margin", 0.3).stdout
    assert "A margin of 30 points of FNMR: within reach" in said and "can show 26.5 points" in said
    assert "FMR 0.001: 2.4 false matches expected; out of reach" in said
    assert json.loads(irex("corpus", "check", folder, "--json").stdout)["subjects_needed"] == 368


def test_a_sample_of_impostors_is_not_squared_for_two_eyes(tmp_path):
    rows, top = sdk.people(120), "kinds = [1]\nimpostor_sample = 0.3"
    experiment = sdk.write_experiment(tmp_path, rows, {"a": sdk.build(tmp_path)}, top)
    compared = run_campaign(experiment, tmp_path / "out", jobs=1).work["Comparisons"]
    fusion, timing = (load_table(tmp_path / "out", name) for name in ("fusion", "timing"))
    every = 9 * 10 * 9 // 2  # Three presentations each, of the ten subjects who are held out.
    assert set(fusion.impostor_share) == {0.3}
    assert 0.24 < fusion.impostor_comparisons[0] / every < 0.36
    assert timing.calls.iloc[-1] == compared
    rates = load_table(tmp_path / "out", "accuracy").iloc[0]
    assert 0.27 < rates.impostor_comparisons / (120 * 114 / 2) < 0.33
