"""Page one, on studies whose right answer is known."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from pypdf import PdfReader

from irex.report import write_report
from irex.report.document import Figure, Table
from irex.report.sections import compression
from irex.report.verdicts import bound_of
from irex.results.tables import load_table, save_table
from report.fabricated import fabricate
from report.reading import cells, document_of, figure_named

BUDGETS = [("jpeg2000", f"bytes={size}") for size in (8000, 2000, 4000)]


def misses(**by_size):
    """Genuine scores: so many of 400 are rejected at each size, and none at any other."""

    def genuine(matcher, damage, rng):
        count = by_size.get(f"at{round(3000 / (damage + 0.3))}", 0)
        return np.repeat([0.0, 9.0], [400 - count, count])

    return genuine


def answer(folder, genuine, settings=BUDGETS, kinds=(1,), **more):
    fabricate(folder, ["acme"], kinds, settings, genuine=genuine, **more)
    document = document_of(folder)
    assert len(document.answer.findings) <= 5
    return document, " ".join(document.answer.findings)


def test_it_names_the_record_the_size_and_the_bound(tmp_path):
    document, words = answer(tmp_path, misses(at2000=100, at4000=4))
    assert words.startswith("Use raw records of 4,000 bytes in JPEG 2000:")
    # Clopper and Pearson's upper end for 4 in 400 is 2.54%.
    assert "FNMR changed by +1.0 points" in words and "at most +2.6." in words
    assert "Every smaller record tested is shown to be insufficient" in words
    (row,) = cells(document, "answer")
    assert list(row.values())[1:5] == [
        "4,000 B in JPEG 2000",
        "+1.0",
        "+2.6",
        "2,000 B: insufficient",
    ]
    figure, _ = figure_named(document, "size")
    (line,) = (each for each in figure.axes[0].lines if each.get_marker() == "o")
    assert line.get_xydata().tolist() == [[2000, 0.25], [4000, 0.01], [8000, 0]]
    assert figure.axes[0].patches[-1].get_x() == 4000


@pytest.mark.parametrize(
    ("genuine", "settings", "expected"),
    [
        (misses(), BUDGETS, "2,000 bytes in JPEG 2000: the"),
        (misses(), BUDGETS, "Nothing smaller was tested"),
        (
            misses(at4000=18),
            BUDGETS,
            "8,000 bytes in JPEG 2000: the smallest tested that is shown to be sufficient, "
            "but for one that may have passed by luck",
        ),
        (misses(at2000=99, at4000=99, at8000=99), BUDGETS, "None of the records tested is"),
        (
            misses(at2000=99),
            [BUDGETS[1], ("png", "lossless")],
            "No lossy size can be recommended, which leaves "
            "raw records of up to 150,000 bytes in PNG",
        ),
        (misses(), [], "No other record was tested"),
    ],
)
def test_it_claims_no_more_than_the_verdicts(tmp_path, genuine, settings, expected):
    assert expected in answer(tmp_path, genuine, settings)[1]


@pytest.mark.parametrize(
    ("needed", "expected"),
    [
        ([311, 752], "; to show them sufficient takes about 760 or more, if the change in FNMR"),
        ([311, np.inf], ", nor would many more"),
        ([np.nan, np.nan], "; that takes at least 72."),  # As in an earlier release's folder.
    ],
)
def test_where_it_cannot_decide_it_says_how_many_subjects_would(tmp_path, needed, expected):
    answer(tmp_path, misses(at2000=18))
    rows = load_table(tmp_path, "sufficiency")
    rows.loc[rows.setting == "bytes=2000", "subjects_to_decide"] = needed  # One for each scenario.
    save_table(tmp_path, "sufficiency", rows.to_dict("records"))
    start = "40 subjects cannot decide on raw records of 2,000 bytes in JPEG 2000"
    assert document_of(tmp_path).answer.findings[3].startswith(start + expected)


def test_what_would_change_the_choice_is_on_page_one(tmp_path):
    answer(tmp_path, misses())
    summary = json.loads((tmp_path / "campaign.json").read_text())
    del summary["intervals"]
    summary["corpus"]["synthetic"] = True
    summary["sdks"]["acme"]["given_up"] = ["convert_raster_to_unsegmented_polar"]
    (tmp_path / "campaign.json").write_text(json.dumps(summary))
    last = document_of(tmp_path).answer.findings[-1]
    assert all(each in last for each in ("synthetic", "too narrow", "leave out work of acme"))


def test_failures_and_reversed_scores_are_named_on_page_one(tmp_path):
    _, words = answer(tmp_path / "a", lambda *_: np.repeat([0.0, np.nan], [300, 100]))
    assert "failed to get a score, 25.0% for acme" in words and "wrong way" not in words
    _, words = answer(tmp_path / "b", lambda *_: np.full(400, 9.0))
    assert "scores of acme seem to run the wrong way" in words and "failed to" not in words


def test_without_failures_there_is_one_sentence_on_them(tmp_path):
    (section,) = (s for s in answer(tmp_path, misses())[0].evidence if s.title == "Failures")
    assert (section.findings, section.blocks) == (["None of the 800 calls to the SDKs failed."], [])


def test_the_answer_keeps_to_one_page_with_many_matchers(tmp_path, monkeypatch):
    names = [f"A vendor with a very long name, version {n}" for n in range(13)]
    fabricate(tmp_path, names, [1], BUDGETS[:2], ["both-compressed"], misses(at2000=100))
    monkeypatch.setattr("irex.report.sections.SECTIONS", [compression.section])
    document = document_of(tmp_path)
    assert [type(each) for each in document.answer.blocks] == [Figure, Table, Table]
    write_report(tmp_path)
    first, second, *_ = PdfReader(tmp_path / "report.pdf").pages
    words = " ".join(first.extract_text().split())
    assert all(each in words for each in (*document.answer.findings, *names[:12], "12 most"))
    assert "Limits of these findings" in second.extract_text()


def in_order(*counts):
    """So many misses in each condition, in the order that they are made; none in the baseline."""
    left = iter((0, *counts))
    return lambda *_: np.repeat([0.0, 9.0], [400 - (count := next(left)), count])


ONE_SCENARIO = {"scenarios": ["both-compressed"]}
OPTIONS = [("jpeg2000", f"bytes={size} levels={n}") for n in (1, 5) for size in (2000, 4000)]


def test_the_figure_draws_the_options_that_are_recommended(tmp_path):
    document, words = answer(tmp_path, in_order(200, 100, 4, 0), OPTIONS, **ONE_SCENARIO)
    assert "2,000 bytes in JPEG 2000 (levels=5)" in words
    (ax,) = figure_named(document, "size")[0].axes
    assert [each.get_ydata().tolist() for each in ax.lines if each.get_marker() == "o"] == [
        [0.01, 0]
    ]


def test_a_size_is_not_recommended_below_one_that_fails_with_the_same_options(tmp_path):
    _, words = answer(tmp_path, in_order(0, 100, 100, 0), OPTIONS, **ONE_SCENARIO)
    assert words.startswith("Use raw records of 4,000 bytes in JPEG 2000 (levels=5)")


def test_a_kind_that_passes_in_another_codec_is_not_named_along_with_the_choice(tmp_path):
    settings = [("jpeg2000", "bytes=2000"), ("jpeg", "bytes=2000")]
    genuine = in_order(0, 100, 0, 100, 1)  # Raw twice; cropped uncompressed, and twice.
    document, words = answer(tmp_path, genuine, settings, (1, 3), **ONE_SCENARIO)
    assert "cropped" not in words
    assert cells(document, "answer")[1]["Smallest sufficient size"] == "2,000 B in JPEG"


def test_a_sufficient_uncompressed_kind_neither_shades_nor_hides_lossy_sizes(tmp_path):
    settings = [("jpeg2000", "bytes=2000"), ("jpeg2000", "bytes=200000")]
    document, words = answer(tmp_path, in_order(99, 0, 0, 99, 99), settings, (1, 3), **ONE_SCENARIO)
    assert words.startswith("Use cropped records of up to 100,000 bytes, uncompressed")
    raw, cropped = figure_named(document, "size")[0].axes
    assert len(raw.patches) == len(cropped.patches) + 1


def test_a_budget_that_no_image_meets_is_called_that(tmp_path):
    answer(tmp_path, misses(at2000=400))
    sizes = load_table(tmp_path, "compression")
    sizes.loc[sizes.setting == "bytes=2000", "records"] = 0
    save_table(tmp_path, "compression", sizes.to_dict("records"))
    document = document_of(tmp_path)
    assert "No record could be made at the smaller sizes" in document.answer.findings[3]
    assert cells(document, "answer")[0]["Next size down"] == "2,000 B: no record could be made"


def test_a_sample_that_is_too_small_is_not_blamed_on_the_subjects(tmp_path):
    answer(tmp_path, misses(), impostors=100)
    summary = json.loads((tmp_path / "campaign.json").read_text())
    summary["experiment"]["settings"]["impostor_sample"] = 0.01
    summary["corpus"]["subjects"] = 100
    (tmp_path / "campaign.json").write_text(json.dumps(summary))
    assert document_of(tmp_path).answer.findings[2].endswith("takes a larger impostor_sample.")


@pytest.mark.parametrize(("margin", "written"), [(0.0025, "+0.210"), (0.003, "+0.3")])
def test_a_bound_is_not_rounded_past_the_margin(margin, written):
    assert bound_of(SimpleNamespace(margin=margin), 0.0021) == written
