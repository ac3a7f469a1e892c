"""An ICE executable in a campaign gives the counts of brute force, or a recorded failure."""

import json
import math
import shutil
from pathlib import Path

import pytest

import formula_sdk as sdk
from brute_force import assert_counts
from formula_sdk import by_class, people, score, table, write_experiment
from irex import InputError, IrexWarning
from irex.campaign import estimate_campaign, run_campaign
from irex.campaign.design import images
from irex.ice import package_sdk
from irex.report import write_report

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
COUNTS = ("false_matches", "false_non_matches", "impostor_comparisons", "genuine_comparisons")


def build(folder, *defines):
    source, flags = Path(__file__).with_name("participant.c"), (f"-D{each}" for each in defines)
    return sdk.compile_c(folder / "acme/bin/acme", [source], *flags)


def enter(folder, rows, entry='"acme"', more=""):
    return write_experiment(folder, rows, {}, tables=f"[ice]\nacme = {entry}\n{more}")


def run(folder, rows, *defines, **options):
    build(folder, *defines)
    return run_campaign(enter(folder, rows, **options), folder / "out", jobs=1)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(images, "CHUNK_IMAGES", 2)
    monkeypatch.setattr(images, "PANEL_CHUNKS", 2)


def test_its_times_are_drawn_under_a_plain_name(tmp_path):
    folder = run(tmp_path, people(12)).folder
    page = write_report(folder).read_text()
    assert "run of the executable" in (folder / "figures/timing.svg").read_text()
    assert "ice_executable" not in page


def test_scores_that_depend_on_the_block_are_announced(tmp_path):
    assert not table(run(tmp_path, people(12)).folder, "conformance")
    with pytest.warns(IrexWarning, match="9 of 9 comparisons gave another score"):
        run(tmp_path, people(12), "BY_BLOCK")
    assert table(tmp_path / "out", "conformance")[0]["clause"] == "7.4.6"


def test_targets_enroll_and_queries_verify_in_every_block(tmp_path, small_blocks):
    run(tmp_path, rows := people(24))
    assert_counts(table(tmp_path / "out", "accuracy"), *by_class(rows))
    assert int(table(tmp_path / "out", "timing")[0]["calls"]) > 1
    assert not any((tmp_path / "out/store/scratch").iterdir())


@pytest.mark.parametrize(("defines", "shift"), [((), 0), (("SIMILARITY",), -1)])
def test_cells_without_a_score_fail_in_either_sense(tmp_path, defines, shift):
    run(tmp_path, rows := people(24), "BAD_SCORES", *defines)
    expected = by_class(rows, lambda e, v: score(e, v, bad_scores=True) + shift)
    assert_counts(table(tmp_path / "out", "accuracy"), *expected)
    failed = {(e.path, v.path) for e, v, _ in sdk.pairs(rows) if math.isnan(score(e, v, 0, True))}
    assert {(f["image"], f["other_image"]) for f in table(tmp_path / "out", "failures")} == failed


@pytest.mark.parametrize(
    ("fault", "outcome", "detail"),
    [
        ("raise(SIGSEGV)", "crash", "SIGSEGV"),
        ('puts("no licence"); return 3', "exit", "status 3; last said: no licence"),
        ("pause()", "timeout", "no end within 1.5 s"),
        ("fork(); void *volatile p = malloc(9e7); memset(p, 1, 9e7); pause()", "memory", "128 MB"),
        ("return 0", "bad matrix", "wrote no file"),
        ("return symlink(given[3], given[5])", "bad matrix", "wrote no file"),
        ("rows--", "bad matrix", "23 × 24; expected 24 queries × 24 targets"),
        ("target_name++; query_name--", "bad matrix", "it names '../inputs/query.xml'"),
        ("sense += 15", "bad matrix", "an earlier one was a distance matrix"),
    ],
)
def test_a_failed_run_is_recorded_and_fails_its_comparisons(tmp_path, fault, outcome, detail):
    entry = f'{{ path = "acme", seconds = {1.5 if outcome == "timeout" else 30} }}'
    with pytest.warns(IrexWarning, match="ice_executable failed 1 of 1 calls"):
        defines = f"FAULT={fault}", "AFTER=5"
        run(tmp_path, people(24), *defines, entry=entry, more="[limits]\nmemory_mb = 128")
    [failure] = table(tmp_path / "out", "failures")
    assert (failure["function"], failure["outcome"]) == ("ice_executable", outcome)
    assert detail in failure["detail"]
    expected = by_class(people(24), lambda *_: math.nan)
    assert_counts(table(tmp_path / "out", "accuracy"), *expected)


@pytest.mark.parametrize("fault", ["abort()", "int t = rows; rows = columns; columns = t"])
def test_one_that_always_fails_is_given_up_on_and_the_library_carries_on(tmp_path, fault):
    build(tmp_path, f"FAULT={fault}", "AFTER=0")
    sdks, rows = {"library": sdk.build(tmp_path)}, people(24)
    experiment = write_experiment(tmp_path, rows, sdks, tables='[ice]\nacme = "acme"')
    [verdict] = run_campaign(experiment, tmp_path / "out", jobs=1).given_up
    assert verdict.startswith("acme: gave up on ice_executable")
    assert {row["matcher"] for row in table(tmp_path / "out", "accuracy")} == {"library"}
    assert len(table(tmp_path / "out", "failures")) == 4


def test_scores_of_the_wrong_sense_are_pointed_out(tmp_path):
    with pytest.warns(IrexWarning, match="genuine pairs score worse"):
        run(tmp_path, people(24), "FAULT=sense += 15", "AFTER=0")


def test_only_a_change_of_the_tree_brings_its_work_back(tmp_path):
    out, experiment = tmp_path / "out", tmp_path / "experiment.toml"
    compared = run(tmp_path, people(12)).work["Comparisons"]
    (tmp_path / "acme/output").mkdir()
    (tmp_path / "acme/output/old.mtx").touch()
    shutil.move(tmp_path / "acme", tmp_path / "moved")
    enter(tmp_path, people(12), '"moved/bin/acme"')
    assert run_campaign(experiment, out, jobs=1).work == {}
    (tmp_path / "moved/model.dat").write_text("new")
    assert estimate_campaign(experiment, out).comparisons == compared


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('"missing"', "missing does not exist"),
        ('"images"', "has no executable in bin"),
        ('"manifest.csv"', "not an executable file"),
        ("3", r"line \d+: ice.acme: expected a path"),
        ('{ path = "acme", reed = "x" }', 'did you mean "read"'),
        ('{ path = "acme", read = "absent" }', "absent cannot be read"),
        ('{ path = "acme", read = "images" }', "could read the corpus"),
        ('{ path = "acme", read = "manifest.csv" }', "could read the manifest"),
        ('{ path = "acme", read = "out" }', "could read the results"),
    ],
)
def test_a_wrong_entry_is_refused_with_its_cause(tmp_path, entry, message):
    (tmp_path / "out").mkdir()
    with pytest.raises(InputError, match=message):
        run(tmp_path, people(12), entry=entry)


def test_a_link_out_of_the_tree_is_refused(tmp_path):
    build(tmp_path).with_name("data").symlink_to(tmp_path / "manifest.csv")
    with pytest.raises(InputError, match="outside its tree"):
        run(tmp_path, people(12))


def test_the_wrapped_reference_sdk_gives_the_counts_of_the_library(tmp_path, irex):
    irex(
        "corpus", "synth", tmp_path / "eyes", "--subjects", 2, "--captures", 2, "--sensor", "LG2200"
    )
    package_sdk("stub:gabor", tmp_path / "wrapped")
    (tmp_path / "both.toml").write_text(
        'corpus = "eyes/manifest.csv"\nkinds = [1, 3]\nfmr = [0.5, 0.2, 0.05]\n'
        '[sdks]\ndirect = "stub:gabor"\n[ice]\nwrapped = "wrapped"'
    )
    with pytest.warns(IrexWarning, match="wrapped: beyond its own code and the system"):
        run_campaign(tmp_path / "both.toml", tmp_path / "out", jobs=1)
    qualities = table(tmp_path / "out", "quality_scores")
    by_record, by_sigset = (
        [(row["image"], row["score"]) for row in qualities if row["source"] == name]
        for name in ("direct", "wrapped")
    )
    assert by_sigset == by_record and len({score for _, score in by_record}) > 2
    rows = [row for row in table(tmp_path / "out", "accuracy") if row["scenario"] == "baseline"]
    direct, wrapped = (
        [[row[count] for count in (*COUNTS, "eer")] for row in rows if row["matcher"] == name]
        for name in ("direct", "wrapped")
    )
    assert wrapped == direct
    assert int(direct[0][0]) > 0
    assert table(tmp_path / "out", "failures") == []
    sdks = json.loads((tmp_path / "out/campaign.json").read_text())["sdks"]
    assert sdks["wrapped"]["confinement"]["landlock"] == sdks["direct"]["confinement"]["landlock"]
