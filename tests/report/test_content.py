"""What the report says and draws, against the tables that it is made from."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import formula_sdk as sdk
from irex.campaign import run_campaign
from irex.report import wording
from irex.report.document import Figure
from report.fabricated import fabricate
from report.reading import cells, document_of, figure_named, layout_faults, opening

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")


def run(folder, rows, **experiment):
    path = sdk.write_experiment(folder, rows, {"acme": sdk.build(folder)}, **experiment)
    return run_campaign(path, folder / "out", jobs=1).folder


def test_the_baseline_finding_and_the_exclusions_equal_a_brute_force_count(tmp_path):
    rows = sdk.people(24)
    rows[0].exclude = "yes"
    document = document_of(run(tmp_path, rows))
    genuine, impostor = map(np.array, sdk.by_class(rows))
    threshold = max(s for s in [*genuine, *impostor] if np.mean(impostor <= s) <= 0.1)
    misses = np.sum(genuine > threshold)
    assert f"≤ 10% was {misses / 22:.1%} for acme ({misses} of 22;" in opening(document)
    assert "cannot support a target FMR of 1%" in opening(document)
    assert "leave out 1 excluded image" in opening(document)
    assert [row["Target FMR"] for row in cells(document, "baseline")] == ["10%", "1% †"]
    (row,) = cells(document, "exclusions")
    assert row["FNMR with exclusions as failures"] == f"{(misses + 2) / 24:.1%}"
    assert not layout_faults(document)


def test_a_campaign_with_no_matcher_left_says_so(tmp_path):
    document = document_of(run(tmp_path, sdk.people(24, dict.fromkeys(range(24), sdk.CRASH))))
    assert "No error rates were measured" in document.answer.findings[0]
    assert "acme was given up on for its template calls" in opening(document)
    assert [figure.name for figure in document.every(Figure)] == []


def test_a_campaign_in_which_everything_failed_says_so(tmp_path):
    folder = fabricate(tmp_path, ["acme"], genuine=lambda *_: np.full(400, np.nan))
    document = document_of(folder)
    assert "FNMR on the baseline is 100%" in opening(document)
    assert "To be no worse than such a baseline says little" in opening(document)
    assert "No raw image was accepted by acme" in opening(document)
    assert not [each for each in document.every(Figure) if each.name.startswith("det")]


def test_full_separation_is_shown_and_an_unsupported_target_is_not_claimed(tmp_path):
    folder = fabricate(tmp_path, genuine=lambda *_: np.zeros(20), impostors=35)
    document = document_of(folder)
    words = opening(document)
    assert "no false match in 35" in words
    assert "FMR ≤" not in words
    assert "In 46 of 46 conditions, every genuine score was better" in words
    assert "No record size can be recommended" in words
    assert "a verdict takes at least 118 subjects, not 40" in words  # 40 × √(300 / 35)
    assert not [each for each in document.every(Figure) if each.name.startswith("det")]
    assert not layout_faults(document)


def test_the_recommendation_is_the_smallest_size_that_does_no_harm(tmp_path):
    def genuine(matcher, damage, rng):  # Only 2,000 bytes do harm, and only to the second matcher.
        return np.repeat([0.0, 9.0], [300, 100]) if matcher and damage > 1 else np.zeros(400)

    settings = [("jpeg2000", f"bytes={size}") for size in (8000, 2000, 4000)]
    document = document_of(fabricate(tmp_path, kinds=[1], settings=settings, genuine=genuine))
    assert document.answer.findings[0].startswith("Use raw records of 4,000 bytes in JPEG 2000:")
    assert "Of 3 combinations of kind and compression, 2 can be shown to" in opening(document)
    harmed = cells(document, "sufficiency-summary")[1]
    assert (harmed["Compression"], harmed["Matcher"]) == ("JPEG 2000, 2,000 B", "zenith")
    assert harmed["FNMR − baseline (points)"] == "+25.0"
    assert harmed["Verdict"] == "insufficient"


def test_the_matrix_has_producers_as_rows_and_matchers_as_columns(tmp_path):
    folder = fabricate(tmp_path, settings=(), scenarios=["enrollment-compressed"])
    _, labels = figure_named(document_of(folder), "interoperability")
    columns, rows = {}, {}
    for text, box in labels:  # Column names are drawn first.
        (rows if text in columns else columns)[text] = box
    for row in sdk.table(folder, "interoperability"):
        x, y = columns[row["matcher"]].intervalx.mean(), rows[row["enrollment_producer"]].intervaly
        (text,) = (text for text, box in labels if box.contains(x, y.mean()))
        assert float(text) == pytest.approx(100 * float(row["fnmr"]), abs=0.051)


def test_faults_of_the_run_are_stated_at_the_start(tmp_path):
    folder = fabricate(tmp_path, kinds=[1], settings=(), notices=["two images are the same"])
    summary = json.loads((folder / "campaign.json").read_text())
    summary["sdks"]["acme"]["confinement"]["gaps"] = ["this kernel has no Landlock"]
    summary["corpus"]["synthetic"] = True
    (folder / "campaign.json").write_text(json.dumps(summary))
    with open(folder / "tables/conformance.csv", "a") as file:
        file.write("zenith,match_templates,7.4.6,3,it keeps state\n")
    words = opening(document_of(folder))
    for expected in (
        "two images are",
        "no Landlock",
        "zenith breached the plan (7.4.6)",
        "clause 5.8",
    ):
        assert expected in words
    assert "The eyes are synthetic" in words


def test_ten_sdks_and_hundreds_of_conditions_stay_legible(tmp_path):
    names = [f"A vendor with a very long name, version {n}" for n in range(7)]
    names += ["虹膜科技", "Ирис", "W" * 30]
    settings = [("jpeg2000", "bytes=2000"), ("jpeg2000", "bytes=8000 levels=3")]
    folder = fabricate(tmp_path, names, (1, 3), settings, ["both-compressed"], cross=False)
    document = document_of(folder, "log")
    assert len(cells(document, "accuracy")) == 330
    assert len({row["In figures"] for row in cells(document, "sdks")}) == 10
    assert not layout_faults(document)


@given(st.floats(1e-10, 1))
def test_a_percentage_keeps_three_digits_and_is_never_rounded_to_all_or_none(rate):
    text = wording.percent(rate)
    assert float(text.strip(">%")) == pytest.approx(100 * rate, rel=0.0051)
    assert (text == "100%") == (rate == 1)
