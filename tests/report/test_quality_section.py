"""The report's section on quality, from the tables of a small campaign."""

import math
import shutil

import pytest

import formula_sdk as sdk
from irex.campaign import load_table, run_campaign, summarise_quality
from irex.campaign.studies.quality import QualitySource, quality_tables
from irex.report.document import Figure, Table
from irex.report.privacy import Privacy
from irex.report.results import Results
from irex.report.sections.quality import section
from irex.results.folder import read_summary
from irex.results.index import open_stored
from irex.results.tables import save_table
from report.reading import svg_of, with_wide_intervals

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
ROWS = sdk.people(48)
SCORES = {row.path: row.number / 50 for row in ROWS[1:]} | {ROWS[5].path: math.nan}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quality")
    experiment = sdk.write_experiment(folder, ROWS, {"acme": sdk.build(folder)}, "kinds = [3]")
    return run_campaign(experiment, folder / "out", jobs=1).folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "out")


def write(folder, threshold=None):
    accuracy = load_table(folder, "accuracy")
    baseline = accuracy[accuracy.scenario == "baseline"]
    baseline = baseline.assign(threshold=threshold) if threshold else baseline
    outside = [QualitySource("$zenith$", "report", 7, 40000, 0.0, 1.0, SCORES)]
    tables = quality_tables(open_stored(folder), baseline.to_dict("records"), [], outside)
    for name, rows in tables.items():
        save_table(folder, name, rows)
    return tables


def read(folder, anonymize=False):
    privacy = Privacy(read_summary(folder), anonymize=anonymize, show_paths=False)
    made, words = section(Results(folder, privacy, "normal")), []
    for block in made.blocks:
        if isinstance(block, Figure):
            words += [block.caption, svg_of(block.draw)]
        elif isinstance(block, Table):
            words += [block.caption, *(cell.text for row in block.rows for cell in row)]
        else:
            words.append(block)
    return made, "\n".join([*made.findings, *words])


@with_wide_intervals()
def test_the_section_shows_the_tables_counts_and_every_source(folder):
    row = write(folder)["quality_prediction"][-2]  # At the looser target, which is the headline.
    made, words = read(folder)
    kept = row["genuine_comparisons"] - row["discarded_at_tenth"]
    assert f"({row['false_non_matches_at_tenth']}/{kept})" in words
    assert words.count(">$zenith$</text>") == 2
    assert "acme" in made.findings[0]


def test_an_anonymous_section_names_neither_sdks_nor_reports(folder):
    write(folder)
    _, words = read(folder, anonymize=True)
    assert "Report 2" in words
    assert "acme" not in words
    assert "zenith" not in words


def test_without_errors_nothing_is_claimed(folder):
    write(folder, threshold=99.0)
    made, words = read(folder)
    assert "nothing to predict" in words
    assert not made.findings


def test_a_folder_without_quality_tables_has_no_section(folder):
    for path in folder.glob("tables/quality_*"):
        path.unlink()
    assert not read(folder)[0].blocks


def test_the_commands_find_a_reports_scores_in_the_tables(folder):
    expected = [row for row in write(folder)["quality_summary"] if row["source"] == "$zenith$"]
    assert summarise_quality(folder, ["sensor"], source="$zenith$") == expected
