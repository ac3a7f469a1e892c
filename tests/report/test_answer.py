"""Page one, on studies whose right answer is known."""

import json

import numpy as np
import pytest
from pypdf import PdfReader

from irex.report import write_report
from irex.report.document import Figure, Table
from irex.report.sections import compression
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
    assert list(row.values())[1:4] == [
        "4,000 B in JPEG 2000",
        "+1.0 (+2.6)",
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
        ([311, 752], "; about 760 would, if the change in FNMR stays at +4.5 points."),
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
