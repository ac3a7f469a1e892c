"""A campaign's quality tables, and `irex quality` on its results."""

import csv
import json
import math
import statistics
from dataclasses import replace
from types import SimpleNamespace

import pytest
from scipy import stats

import formula_sdk as sdk
from irex import InputError, IrexWarning
from irex.campaign import (
    assess_quality,
    campaign_quality_report,
    fit_normalisation,
    load_table,
    normalise_quality,
    run_campaign,
    summarise_quality,
)
from irex.campaign.design import images
from irex.campaign.studies.quality import quality_tables
from irex.campaign.studies.quality_sources import read_quality_sources, sdk_sources
from irex.corpus.synthetic import write_corpus
from irex.formats import QualityReport, QualitySet, read_quality_report, write_quality_report
from irex.results.columns import COLUMNS
from irex.results.index import StoredChunk, StoredVariant, open_stored

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")

ROWS = sdk.people(60, {4: sdk.REFUSE, 9: sdk.NO_RECORD})
for each in ROWS:
    each.site = ("north", "=south")[each.number % 2]
# Tied, with two failures, and with no attempt at one image.
SCORES = {row.path: float(row.number * 7 % 11 * 10) for row in ROWS[1:]}
SCORES |= {ROWS[4].path: math.nan, ROWS[30].path: math.nan}


def write_report(path, scores, algorithm=40000):
    write_quality_report(path, QualityReport(7, algorithm, 0, 100, (QualitySet("set", scores),)))
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quality")
    sdks = {"a": sdk.build(folder, "BAD_SCORES")}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(images, "CHUNK_IMAGES", 4)
        patch.setattr(images, "PANEL_CHUNKS", 2)
        experiment = sdk.write_experiment(folder, ROWS, sdks, "kinds = [3]")
        run_campaign(experiment, folder / "out", jobs=1)
    write_report(folder / "v.xml", SCORES)
    return folder


def tables_with(folder, reports):
    stored, accuracy = open_stored(folder / "out"), load_table(folder / "out", "accuracy")
    baseline = accuracy[accuracy.scenario == "baseline"].to_dict("records")
    outside = read_quality_sources(reports, stored.entries)
    return quality_tables(stored, baseline, ["site", "subject"], outside)


def of(source, rows):
    return [row for row in rows if row["source"] == source]


def genuine(threshold):
    """Each pair's quality, with a failure as −1, and whether it is a false non-match."""
    for e, v, same in sdk.pairs(ROWS):
        if same and e.path in SCORES and v.path in SCORES:
            quality = min(-1 if math.isnan(SCORES[i.path]) else SCORES[i.path] for i in (e, v))
            refused = sdk.REFUSE in (e.fault, v.fault)
            yield quality, refused or not sdk.score(e, v, bad_scores=True) <= threshold


def assert_counts(row, keep):
    errors = [error for quality, error in genuine(row["threshold"]) if keep(quality)]
    assert (row["false_non_matches"], row["genuine_comparisons"]) == (sum(errors), len(errors))


def test_curves_and_bands_equal_a_brute_force_count(folder):
    tables = tables_with(folder, {"v": folder / "v.xml"})
    assert set(tables) == {name for name in COLUMNS if "quality" in name}
    steps, bands = of("v", tables["quality_discard"]), of("v", tables["quality_bands"])
    assert len(steps) == 2 * len({quality for quality, _ in genuine(0)})
    for row in steps:
        assert set(row) == set(COLUMNS["quality_discard"])
        assert_counts(row, lambda quality, row=row: not quality < row["least_quality"])
        if row["discarded_comparisons"]:
            below = [score for score in SCORES.values() if not score >= row["least_quality"]]
            assert row["discarded_images"] == len(below)
    for row, band in zip(bands, [-1, 0, 1, 2, 3, 4] * 2, strict=True):
        assert_counts(row, lambda quality, band=band: min(quality // 20, 4) == band)
    assert [row["comparisons_left_out"] for row in of("v", tables["quality_prediction"])] == [2, 2]


def test_a_constant_score_discards_only_its_failures_from_the_baselines_own_counts(folder):
    tables = tables_with(folder, {})
    baseline = [r for r in sdk.table(folder / "out", "accuracy") if r["scenario"] == "baseline"]
    for row, expected in zip(tables["quality_prediction"], baseline, strict=True):
        assert row["fnmr"] == float(expected["fnmr"])
        assert row["discarded_at_tenth"] == 2
    assert [row["image"] for row in tables["quality_scores"] if row["failed"]] == [ROWS[9].path]


def test_tables_summarise_by_splits_but_never_by_subject(folder):
    rows = of("a (report)", tables_with(folder, {"a": folder / "v.xml"})["quality_summary"])
    assert [row["value"] for row in rows] == ["all", "unknown", "=south", "north"]
    north = [SCORES[r.path] for r in ROWS[2::2] if r.number not in (4, 30)]
    assert [rows[-1][name] for name in ("images", "scored", "failed", "missing")] == [30, 27, 2, 1]
    assert rows[-1]["mean"] == pytest.approx(statistics.mean(north))


@pytest.mark.parametrize("scores", [dict.fromkeys(SCORES, math.nan), {ROWS[0].path: 5.0}])
def test_a_source_with_nothing_to_judge_is_summarised_and_has_no_curve(folder, tmp_path, scores):
    tables = tables_with(folder, {"v": write_report(tmp_path / "v.xml", scores)})
    assert of("v", tables["quality_summary"])[0]["missing"] == 60 - len(scores)
    assert not of("v", tables["quality_discard"])


def test_a_campaign_without_records_has_empty_tables(folder):
    stored = replace(open_stored(folder / "out"), variants=[])
    assert quality_tables(stored, [], []) == {name: [] for name in COLUMNS if "quality" in name}


def test_kinds_that_disagree_are_separate_sources(folder):
    by_kind = {
        3: [[50, 0, 9], None, [255, 0, 9], [254, 0, 9]],
        7: [[50, 0, 9], [60, 0, 9], [255, 0, 9], [254, 0, 9]],
        16: [[51, 0, 9], None, [180, 0, 9], [0, 0, 9]],
    }
    variants = [
        StoredVariant({"producer": "p", "kind": k}, [StoredChunk(range(4), None, k, None)])
        for k in by_kind
    ]
    store = SimpleNamespace(read=lambda kind, _: SimpleNamespace(quality=by_kind[kind]))
    stored = replace(open_stored(folder / "out"), variants=variants, store=store)
    assert {each.name: str(list(each.scores.values())) for each in sdk_sources(stored)} == {
        "p (kind 3/7)": "[50.0, 60.0, nan]",
        "p (kind 16)": "[51.0, nan, nan, 0.0]",
    }


def test_samples_are_matched_by_path_or_file_name_and_the_rest_announced(folder, tmp_path):
    entries = open_stored(folder / "out").entries

    def read(scores, entries=entries):
        return read_quality_sources({"v": write_report(tmp_path / "v.xml", scores)}, entries)[0]

    with pytest.warns(IrexWarning) as warnings:
        source = read({".\\images\\1.pgm": 1, "2.pgm": 2, "3": 3, "other/4.pgm": 4})
    assert source.scores == {"images/1.pgm": 1, "images/2.pgm": 2, "images/3.pgm": 3}
    assert "the first is sample 4" in str(warnings[0].message)
    assert "57 of 60 images" in str(warnings[1].message)
    with pytest.raises(InputError, match="no sample is an image of the corpus"):
        read({"x": 1})
    with pytest.raises(InputError, match="two scores, 1 and 2"):
        read({"1": 1, "1.pgm": 2})
    with pytest.raises(InputError, match="could be"):
        read({"1": 1}, [*entries, replace(entries[0], path="more/1.png")])


def test_the_command_writes_a_vendor_report_that_gives_the_same_curves(irex, folder, tmp_path):
    written = tmp_path / "again.xml"
    command = "quality", "report", folder / "out", "-o", written
    assert "--algorithm" in irex(*command, status=2).stderr
    irex(*command, "--algorithm", 40000, "--dataset", "Ours & theirs")
    assert read_quality_report(written).sets[0].name == "Ours & theirs"
    done = irex("quality", "discard", folder / "out", "--report", written, "--json")
    steps = json.loads(done.stdout)["quality_discard"]
    assert [row | {"source": "a"} for row in of("again", steps)] == of("a", steps) != []


def test_the_command_summarises_a_report_by_any_column(irex, folder, tmp_path):
    options = "--manifest", folder / "manifest.csv", "--by", "Subject", "--by", "site"
    irex("quality", "summary", folder / "v.xml", *options, "-o", tmp_path / "s.csv")
    with open(tmp_path / "s.csv", newline="") as file:
        rows = {row["value"]: row for row in csv.DictReader(file)}
    assert float(rows["1"]["median"]) == statistics.median(SCORES[r.path] for r in ROWS[6:12])
    assert rows["'=south"]["scored"] == "30"
    with pytest.raises(InputError, match='did you mean "site"'):
        summarise_quality(folder / "out", ["sites"])


def test_a_saved_normalisation_ranks_new_scores_of_the_same_algorithm(irex, folder, tmp_path):
    saved, new = tmp_path / "n.json", {"x": 35.0, "y": 100.0, "z": math.nan}
    irex("quality", "fit", folder / "v.xml", "-o", saved)
    done = irex("quality", "normalise", saved, write_report(tmp_path / "new.xml", new), "--json")
    known = [score for score in SCORES.values() if not math.isnan(score)]
    expected = [pytest.approx(stats.percentileofscore(known, s, "mean")) for s in (35, 100)]
    assert [row["percentile_rank"] for row in json.loads(done.stdout)] == [*expected, None]
    assert [row["percentile_rank"] for row in normalise_quality(saved, [35, 100])] == expected
    with pytest.raises(InputError, match=r"algorithm 5 .* algorithm 40000"):
        normalise_quality(saved, write_report(tmp_path / "other.xml", new, algorithm=5))
    with pytest.raises(InputError, match="outside the range"):
        normalise_quality(saved, [101])


@pytest.mark.parametrize(
    "change",
    [{"format_version": 2}, {"counts": [1]}, {"values": [3, 2], "counts": [1, 1]}, {"lowest": "x"}],
)
def test_an_altered_normalisation_is_refused(folder, tmp_path, change):
    fit_normalisation(folder / "v.xml", saved := tmp_path / "n.json")
    saved.write_text(json.dumps(json.loads(saved.read_text()) | change))
    with pytest.raises(InputError, match=r"n\.json: "):
        normalise_quality(saved, [1])


@pytest.mark.parametrize("name", ["campaign.json", "tables/accuracy.csv", "store/index.json"])
def test_an_output_never_replaces_the_results(folder, name):
    before = (target := folder / "out" / name).read_bytes()
    with pytest.raises(InputError, match="choose another name"):
        fit_normalisation(folder / "out", target)
    assert target.read_bytes() == before


def test_on_synthetic_eyes_discarding_the_worst_tenth_beats_discarding_at_random(tmp_path):
    write_corpus(tmp_path / "corpus", subjects=14, captures=4, jobs=2)
    experiment = tmp_path / "quality.toml"
    experiment.write_text(
        'corpus = "corpus/manifest.csv"\nkinds = [3]\nscenarios = ["enrollment-compressed"]\n'
        'fmr = [0.001]\n[sdks]\ngabor = "stub:gabor"\nordinal = "stub:ordinal"\n'
    )
    run_campaign(experiment, tmp_path / "out")
    rows = assess_quality(tmp_path / "out")["quality_prediction"]
    assert len(rows) == 4
    for row in rows:
        assert row["fnmr_at_tenth"] < 0.8 * row["fnmr"]
        assert row["partial_area"] < row["random_area"]
    assert campaign_quality_report(tmp_path / "out", source="ordinal").algorithm == 32769
    with pytest.raises(InputError, match="choose with --source: gabor, ordinal"):
        campaign_quality_report(tmp_path / "out")
