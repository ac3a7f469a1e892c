"""The two promises: programs keep working, and what a release stored opens whole."""

import json
import tarfile
from pathlib import Path

import pytest

from formula_sdk import table
from irex.campaign import export_campaign, load_table, run_campaign
from irex.report import write_report
from irex.validation import compare_outputs
from releases import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/study.tar.xz"))
# The units that hold what an SDK answered.
SDK_UNITS = ("trial", "ice-trial", "records", "production", "templates", "scores", "repeats")
COUNTS = """matcher enrollment_producer verification_producer kind codec setting scenario target_fmr
    threshold false_matches impostor_comparisons false_non_matches genuine_comparisons
    failed_genuine failed_impostor eer d_prime fnmr_at_baseline""".split()  # noqa: SIM905

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def study(release, tmp_path):
    with tarfile.open(release / "study.tar.xz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path)
    return tmp_path


def test_every_public_name_takes_its_arguments(release):
    released = json.loads((release / "names.json").read_text())
    assert "irex.campaign.run_campaign" in released
    assert not list(surface.broken_names(released, surface.public_names()))


def test_every_command_takes_its_flags(release):
    released = json.loads((release / "commands.json").read_text())
    assert "--dry-run" in released["irex run"]
    assert not list(surface.broken_commands(released, surface.commands()))


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda a, *, c=1: 0, "b is gone"),
        (lambda a, x=0, b=2, *, c=1: 0, "b has moved"),
        (lambda a, *, b=2, c=1: 0, "b has moved"),
        (lambda a, b=2, *, c=5: 0, "c has another default"),
        (lambda a, b=2, *, c=1, d: 0, "d is new and has no default"),
        (lambda a, b=2, c=1, d=0: 0, None),
    ],
)
def test_a_change_that_breaks_a_call_is_seen(changed, fault):
    old = surface.parameters(lambda a, b=2, *, c=1: 0)
    assert next(surface.broken_calls(old, surface.parameters(changed)), None) == fault


def test_the_report_is_drawn_from_the_stored_tables(study):
    page = write_report(study / "results").read_text()
    assert all(word in page for word in ("Release record", "three", "north"))
    assert (study / "results/report.pdf").read_bytes().startswith(b"%PDF")


def test_every_stored_table_loads_with_its_rows_and_columns(study):
    for path in (study / "results/tables").glob("*.csv"):
        loaded = load_table(study / "results", path.stem)
        assert len(loaded) == len(table(study / "results", path.stem))
        assert set(path.read_text().split("\n")[0].strip().split(",")) <= set(loaded)


def test_the_export_is_the_same_and_may_be_added_to(study):
    (old,) = (study / "export/csv").iterdir()
    before = old.read_bytes()
    old.unlink()
    where = {"matcher": "one", "scenario": "baseline"}
    export_campaign(study / "results", study / "export", ["csv", "bee"], where)
    assert old.read_bytes() == before
    where = {"matcher": "one", "kind": 3, "setting": "bytes=2000"}
    (folder,) = export_campaign(study / "results", study / "export", ["records"], where)
    assert len(list(folder.glob("*.iir"))) == 47  # Of 48; one image gives no record.


def sdk_units(folder):
    paths = (path for stage in SDK_UNITS for path in (folder / "store" / stage).glob("*/*"))
    return {path: path.stat().st_mtime_ns for path in paths}


def settled(worst_pairs):
    """Each list's scores, and its pairs but for those that tie for the last place.

    Among pairs that tie, the release's choice and order depended on the processor.
    """
    lists = {}
    for row in worst_pairs:
        name = tuple(row[column] for column in ("matcher", "enrollment_producer", "kind", "pair"))
        lists.setdefault(name, []).append((row["score"], row["image"], row["other_image"]))
    return {
        name: ([pair[0] for pair in pairs], {pair for pair in pairs if pair[0] != pairs[-1][0]})
        for name, pairs in lists.items()
    }


def test_resuming_repeats_no_call_and_gives_the_same_counts(study, monkeypatch):
    results = study / "results"
    # Another version of a codec is a cause to repeat calls, and no part of this test.
    recorded = json.loads((results / "campaign.json").read_text())["codecs"]
    monkeypatch.setattr("irex.campaign.engine.plan.codec_versions", lambda: recorded)
    before = {path.stem: table(results, path.stem) for path in (results / "tables").glob("*.csv")}
    headings = {name: (results / f"tables/{name}.csv").read_text().split()[0] for name in before}
    units = sdk_units(results)

    outcome = run_campaign(study / "experiment.toml", results, jobs=1)

    assert len(units) > 50 and sdk_units(results) == units
    assert not {"Trying SDKs", "Comparisons", "Repeating calls"} & set(outcome.work)
    for name, heading in headings.items():
        assert (results / f"tables/{name}.csv").read_text().startswith(heading), name
    for name in ("det", "failures", "failure_rates", "timing", "templates"):
        columns = headings[name].split(",")
        assert [{c: row[c] for c in columns} for row in table(results, name)] == before[name], name
    assert settled(table(results, "worst_pairs")) == settled(before["worst_pairs"])
    old, new = (
        [[row[column] for column in COUNTS] for row in rows]
        for rows in (before["accuracy"], table(results, "accuracy"))
    )
    assert new == old


def test_saved_outputs_are_made_again(study):
    library, saved = study / "sdks/one.so", study / "outputs.json"
    assert compare_outputs(library, study / "manifest.csv", saved) == []
    assert compare_outputs(study / "sdks/two.so", study / "manifest.csv", saved)
