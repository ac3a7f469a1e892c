"""Files that read without a fault, yet would give a wrong figure."""

import numpy as np
import pandas as pd
import pytest

import formula_sdk as sdk
from irex import InputError, IrexWarning
from irex.campaign import export_campaign, run_campaign
from irex.formats import read_scores
from irex.formats.fusion import codes
from irex.metrics.fusion import convert_record, fit_record, fuse_score_sets

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
SUBJECTS = [f"s{n // 3}" for n in range(12)]


def comparisons(suffix="pgm"):
    first, second = np.triu_indices(12, 1)
    same = first // 3 == second // 3
    return pd.DataFrame(
        {
            "enrollment_subject": first // 3,
            "verification_subject": second // 3,
            "enrollment_image": [f"{n}.{suffix}" for n in first],
            "verification_image": [f"{n}.{suffix}" for n in second],
            "distance": np.random.default_rng(0).normal(0.45 - 0.15 * same, 0.04),
        }
    )


def saved(table, path, **options):
    table.to_csv(path, **{"index": False} | options)
    return path


def test_a_column_of_decisions_that_contradicts_the_ids_is_not_taken_for_the_truth(tmp_path):
    table = comparisons()
    table["same"] = table.distance < 0.3
    path = saved(table, tmp_path / "s.csv")
    with pytest.raises(InputError, match="exact function of the score"):
        read_scores(path)
    assert read_scores(path, columns="label=")[0].count(True) == 12
    with pytest.warns(IrexWarning, match="comparisons of a subject with itself impostors"):
        read_scores(path, label_column="same")


@pytest.mark.parametrize("header", [True, False])
def test_an_empty_cell_in_a_list_of_one_column_is_a_failure(tmp_path, header):
    path = saved(pd.DataFrame({"distance": [0.1, np.nan, 0.3]}), tmp_path / "g.csv", header=header)
    scores = read_scores(genuine=path, impostor=path, sense="distance")[0].scores(True)
    assert np.array_equal(scores, [0.1, np.nan, 0.3], equal_nan=True)


def test_a_matrix_with_renamed_headings_or_a_zero_triangle_is_refused(tmp_path):
    values = np.random.default_rng(0).uniform(0.1, 0.5, (12, 12))
    whole = saved(pd.DataFrame(values, SUBJECTS, SUBJECTS), tmp_path / "m.csv", index=True)
    assert read_scores(whole, sense="distance")[0].count(True) == 36
    with pytest.raises(InputError, match=r'"s0\.1" is on no row'):
        read_scores(saved(pd.read_csv(whole), tmp_path / "renamed.csv"))
    with pytest.raises(InputError, match="below the diagonal is 0"):
        read_scores(saved(pd.DataFrame(np.triu(values), SUBJECTS, SUBJECTS), whole, index=True))


def test_samples_that_are_named_and_ordered_otherwise_are_not_fused(tmp_path):
    tables = {"a": comparisons(), "b": comparisons("png").sample(frac=1, random_state=0)}
    sets = read_scores([saved(table, tmp_path / f"{name}.csv") for name, table in tables.items()])
    records = [fit_record(each.scores(True), each.scores(False), types=[1]).record for each in sets]
    with pytest.raises(InputError, match="name their samples differently"):
        fuse_score_sets(records, sets, "z-score")


def test_statistics_that_are_asked_for_replace_those_of_a_record():
    scores = np.random.default_rng(0).exponential(1, 2001)
    record = fit_record(scores, scores + 5, types=[1, 2]).record
    location = convert_record(record, [1], statistics="median").distributions("genuine")[1].location
    assert (location.kind, location.value) == (
        codes.MEDIAN,
        pytest.approx(np.median(scores), abs=0.01),
    )


def test_another_corpus_is_not_exported_over_an_export(tmp_path):
    for count in (12, 18):
        experiment = sdk.write_experiment(tmp_path, sdk.people(count), {"a": sdk.build(tmp_path)})
        run_campaign(experiment, tmp_path / str(count), jobs=1)
    export_campaign(tmp_path / "12", tmp_path / "export")
    with pytest.raises(InputError, match="another corpus"):
        export_campaign(tmp_path / "18", tmp_path / "export")


def test_an_outside_quality_report_and_an_executable_reach_the_report(tmp_path, irex):
    irex("corpus", "synth", tmp_path, "--subjects", 2, "--captures", 2)
    irex("ice", "package", "--sdk", "stub:gabor", "-o", tmp_path / "tree")
    start = 'corpus = "manifest.csv"\nkinds = 3\n'
    (tmp_path / "one.toml").write_text(start + '[sdks]\ng = "stub:gabor"')
    irex(
        "quality",
        "report",
        run_campaign(tmp_path / "one.toml", tmp_path / "one").folder,
        "-o",
        tmp_path / "q.xml",
    )
    (tmp_path / "two.toml").write_text(
        start + '[ice]\nWrapped-G = "tree"\n[quality]\nOutside-Q = "q.xml"'
    )
    irex("run", tmp_path / "two.toml", "-o", tmp_path / "two")
    page = (tmp_path / "two/report.html").read_text()
    assert "Wrapped-G" in page and "ICE 2006" in page and "Outside-Q" in page
