"""A misbehaving SDK costs its own calls and nothing else."""

import json
import math
import time

import pytest

import formula_sdk as sdk
from brute_force import assert_counts
from formula_sdk import by_class, people, score, table, write_experiment
from irex import IrexWarning
from irex.campaign import run_campaign
from irex.sandbox.host import Host

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
LIMITS = "[limits]\ncall_seconds = {0}\nmatch_seconds = {0}\nmemory_mb = 200"
FAULTS = pytest.mark.parametrize(
    ("fault", "outcome", "detail"),
    [
        (sdk.CRASH, "crash", "SIGSEGV"),
        (sdk.EXIT, "exit", "status 3"),
        (sdk.HANG, "timeout", "no return within 1.5 s"),
        (sdk.BLOW_UP, "memory", "over 200 MB"),
        (sdk.SPIKE, "memory", "over 200 MB"),
    ],
)


def run(folder, rows, *defines, top="kinds = [1]", hangs=False):
    # Only a hang gets a short limit: a slow machine may take seconds to fill the memory.
    limits = LIMITS.format(1.5 if hangs else 30)
    experiment = write_experiment(folder, rows, {"a": sdk.build(folder, *defines)}, top, limits)
    run_campaign(experiment, folder / "out", jobs=1)
    failures = [
        (row["image"], row["other_image"], row["outcome"], row["detail"])
        for row in table(folder / "out", "failures")
    ]
    return table(folder / "out", "accuracy"), failures


@FAULTS
def test_a_fault_on_one_image_leaves_every_other_result_intact(tmp_path, fault, outcome, detail):
    rows = people(24, {5: fault})
    accuracy, failures = run(tmp_path, rows, hangs=fault == sdk.HANG)
    assert failures == [("images/5.pgm", "", outcome, detail)]
    expected = by_class(rows, lambda e, v: math.nan if e.fault or v.fault else score(e, v))
    assert_counts(accuracy, *expected)


@FAULTS
def test_a_fault_on_one_pair_leaves_every_other_result_intact(tmp_path, fault, outcome, detail):
    rows = people(24)
    accuracy, failures = run(tmp_path, rows, f"PAIR_FAULT={fault}", hangs=fault == sdk.HANG)
    assert failures == [("images/2.pgm", "images/7.pgm", outcome, detail)]
    expected = by_class(
        rows, lambda e, v: math.nan if (e.number, v.number) == (2, 7) else score(e, v)
    )
    assert_counts(accuracy, *expected)


def test_a_slow_leak_is_not_blamed_on_the_call_that_reaches_the_cap(tmp_path):
    rows = people(12, dict.fromkeys(range(12), sdk.LEAK))
    accuracy, failures = run(tmp_path, rows)
    assert not failures
    assert_counts(accuracy, *by_class(rows))


@pytest.mark.parametrize("habit", ["CHATTY", "SCRIBBLES"])
def test_printing_or_writing_to_templates_changes_no_score(tmp_path, capfd, habit):
    rows = people(18)
    accuracy, failures = run(tmp_path, rows, habit, top="kinds = [1, 3]")
    assert not failures and capfd.readouterr() == ("", "")
    assert_counts(accuracy, *by_class(rows))


def test_a_bad_record_is_a_recorded_failure(tmp_path):
    rows = people(12, {1: sdk.NO_RECORD, 2: sdk.BAD_RECORD, 3: sdk.BAD_RECORD_CRASH})
    _, failures = run(tmp_path, rows, top="kinds = [3]")
    assert [row[2] for row in failures] == ["returned 4", "malformed record", "crash"]
    assert "needs 385 bytes, but 384 are left" in failures[1][3]


@pytest.mark.parametrize(
    ("habit", "clause"), [("WRONG_EYE", "Table 6, line 21"), ("COUNTS_CALLS", "7.4.6")]
)
def test_a_breach_that_leaves_usable_results_is_reported(tmp_path, habit, clause):
    with pytest.warns(IrexWarning, match=clause):
        _, failures = run(tmp_path, people(12), habit, top="kinds = [3]")
    assert not failures
    assert [row["clause"] for row in table(tmp_path / "out", "conformance")] == [clause]


@pytest.mark.parametrize(
    ("habit", "function", "conditions"),
    [
        ("TEMPLATE_CRASHES", "convert_image_to_template", {("good", "good"), ("good", "bad")}),
        ("MATCH_CRASHES", "match_templates", {("good", "good"), ("good", "bad")}),
        (
            "CROP_CRASHES",
            "convert_raster_to_cropped_rectilinear",
            {("good", "good"), ("bad", "good")},
        ),
    ],
)
def test_a_function_that_always_crashes_is_given_up_on(tmp_path, habit, function, conditions):
    rows = people(60)
    sdks = {"good": sdk.build(tmp_path), "bad": sdk.build(tmp_path, habit, name="bad")}
    experiment = write_experiment(tmp_path, rows, sdks, "kinds = [3]")
    (verdict,) = run_campaign(experiment, tmp_path / "out", jobs=1).given_up
    assert verdict.startswith(f"bad: gave up on {function}") and "SIGSEGV" in verdict
    accuracy = table(tmp_path / "out", "accuracy")
    assert {
        (r["matcher"], r["enrollment_producer"]) for r in accuracy if r["kind"] == "3"
    } == conditions
    assert_counts(accuracy, *by_class(rows))
    assert len(table(tmp_path / "out", "failures")) == 10
    summary = json.loads((tmp_path / "out/campaign.json").read_text())
    assert summary["sdks"]["bad"]["given_up"] == [function]


def test_giving_up_on_the_only_matcher_ends_with_status_1(tmp_path, irex):
    experiment = write_experiment(tmp_path, people(12), {"a": sdk.build(tmp_path, "MATCH_CRASHES")})
    done = irex("run", experiment, "-o", tmp_path / "out", "-j", 1, status=1)
    assert "error: a: gave up on match_templates" in done.stderr


def test_an_answer_that_was_sent_before_a_crash_is_not_lost(tmp_path, monkeypatch):
    serve = Host._serve

    def slowly(host, ready):  # Meanwhile the host answers, and dies in its next call.
        serve(host, ready)
        time.sleep(0.02)

    monkeypatch.setattr(Host, "_serve", slowly)
    faults = dict.fromkeys(range(1, 12, 2), sdk.CRASH)
    _, failures = run(tmp_path, people(12, faults), "CHATTY")
    assert [row[0] for row in failures] == [f"images/{number}.pgm" for number in faults]


def test_a_kind_that_is_only_surveyed_has_its_failures_listed(tmp_path):
    top = "kinds = 1\nsurveys.crop_margin = [[0, 0.0]]"
    _, failures = run(tmp_path, people(12, {3: sdk.BAD_RECORD_CRASH}), top=top)
    assert [row[0] for row in failures if row[2] == "crash"] == ["images/3.pgm"]


def test_failing_on_all_of_one_producers_records_is_announced(tmp_path):
    with pytest.warns(IrexWarning, match="failed 12 of 12 calls on kind 3 from a"):
        run(tmp_path, people(12), "RAW_ONLY", top="kinds = [3]")


def test_a_run_of_bad_images_does_not_end_an_sdk(tmp_path):
    rows = people(48, dict.fromkeys(range(12), sdk.CRASH))
    with pytest.warns(IrexWarning, match="failed 12 of 48 calls on kind 1.*outcome was “crash”"):
        accuracy, failures = run(tmp_path, rows)
    assert len(failures) == 12 and accuracy


def test_an_sdk_that_refuses_everything_is_counted_and_announced(tmp_path):
    with pytest.warns(
        IrexWarning, match="failed nearly every call, 12 of 12.*outcome was “returned 6"
    ):
        accuracy, _ = run(tmp_path, people(12, dict.fromkeys(range(12), sdk.REFUSE)))
    assert {row["fnmr"] for row in accuracy} == {"1.0"}
