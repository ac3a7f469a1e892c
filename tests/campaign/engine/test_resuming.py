"""Stored work is used when it is still right, and never when it is not."""

import contextlib
import errno
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import formula_sdk as sdk
from brute_force import assert_counts
from formula_sdk import by_class, people, score, table, write_experiment
from irex import InputError, IrexError, IrexWarning
from irex.campaign import estimate_campaign, run_campaign

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
KINDS = "kinds = [1, 3]"


def budgets(*sizes):
    return f'[[compression]]\ncodec = "png"\nbytes = {list(sizes)}'


def accuracy(folder):
    return (folder / "tables/accuracy.csv").read_text()


def units(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("store/*/*/[0-9a-f]*")}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def gone(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@contextlib.contextmanager
def started(experiment, folder, jobs):
    command = [sys.executable, "-m", "irex", "run", experiment, "-o", folder, "-j", str(jobs)]
    # A shell's background job ignores Ctrl-C, and so would a driver that these tests start in one.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as driver:
        try:
            yield driver
        finally:
            driver.kill()


def test_one_worker_and_two_agree(tmp_path):
    rows = people(90, {5: sdk.CRASH, 50: sdk.NO_RECORD})
    sdks = {"a": sdk.build(tmp_path, "BAD_SCORES")}
    experiment = write_experiment(tmp_path, rows, sdks, KINDS, budgets(600))
    for jobs in (1, 2):
        run_campaign(experiment, tmp_path / str(jobs), jobs=jobs)
    for name in ("accuracy", "failures", "det", "sufficiency"):
        assert table(tmp_path / "1", name) == table(tmp_path / "2", name) != []


def without_streams(*arguments):
    closed = ["sh", "-c", '"$@" <&- >&- 2>&-', "sh", sys.executable]
    return subprocess.run([*closed, *arguments]).returncode


def test_a_daemon_without_standard_streams_gets_the_same_table(tmp_path):
    experiment = write_experiment(tmp_path, people(12), {"a": sdk.build(tmp_path)})
    run_campaign(experiment, tmp_path / "usual", jobs=1)
    program = "import sys, irex.campaign as c; c.run_campaign(*sys.argv[1:], jobs=1)"
    assert without_streams("-c", program, experiment, tmp_path / "daemon") == 0
    assert accuracy(tmp_path / "daemon") == accuracy(tmp_path / "usual")


def test_the_command_works_without_standard_streams(tmp_path):
    experiment = write_experiment(tmp_path, people(12), {"a": sdk.build(tmp_path)})
    assert without_streams("-m", "irex", "run", experiment, "--dry-run") == 0
    assert without_streams("-m", "irex", "run", tmp_path / "missing.toml") == 2


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_run_resumes_to_the_same_table(tmp_path, ending):
    rows, out = people(120), tmp_path / "out"
    sdks = {"a": sdk.build(tmp_path, "SLOW_US=15000")}
    experiment = write_experiment(tmp_path, rows, sdks, KINDS)
    with started(experiment, out, 2) as driver:
        wait_until(lambda: any(out.glob("store/templates/*/[0-9a-f]*")))
        driver.send_signal(ending)
        assert "Traceback" not in driver.communicate()[1]
    assert not (out / "tables").exists()
    before = units(out)
    run_campaign(experiment, out, jobs=2)
    assert before.items() < units(out).items()
    assert_counts(table(out, "accuracy"), *by_class(rows))


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_folder_in_use_is_refused_and_no_host_outlives_the_driver(tmp_path, jobs):
    rows, out = people(12, dict.fromkeys(range(12), sdk.HANG)), tmp_path / "out"
    experiment = write_experiment(tmp_path, rows, {"a": sdk.build(tmp_path)})

    def loaded_by(process):
        with contextlib.suppress(psutil.Error):
            return any("formula.so" in region.path for region in process.memory_maps())

    with started(experiment, out, jobs) as driver:
        family = psutil.Process(driver.pid)
        wait_until(lambda: (out / "store").exists())
        wait_until(lambda: any(map(loaded_by, family.children(recursive=True))))
        assert not loaded_by(family)
        with pytest.raises(InputError, match="in use by another run"):
            run_campaign(experiment, out)
        descendants = family.children(recursive=True)
    wait_until(lambda: all(map(gone, descendants)))


def test_adding_a_budget_or_an_sdk_runs_only_the_new_work(tmp_path):
    rows, out, sdks = people(24), tmp_path / "out", {"a": sdk.build(tmp_path)}
    experiment = write_experiment(tmp_path, rows, sdks, KINDS, budgets(600))
    run_campaign(experiment, out, jobs=1)
    before = units(out)
    assert run_campaign(experiment, out, jobs=1).work == {}

    write_experiment(tmp_path, rows, sdks, KINDS, budgets(600, 700))
    more = estimate_campaign(experiment, out)
    assert (more.records, more.compressions, more.templates) == (0, 48, 48)
    compared = len(list(sdk.pairs(rows)))
    assert run_campaign(experiment, out, jobs=1).work["Comparisons"] == 4 * compared

    sdks["b"] = sdk.build(tmp_path, "NO_CROP", name="b")
    write_experiment(tmp_path, rows, sdks, KINDS, budgets(600, 700))
    assert run_campaign(experiment, out, jobs=1).work["Records and templates"] == 24 * (6 + 4)
    assert before.items() < units(out).items()


def test_removing_an_image_keeps_most_of_the_work(tmp_path):
    rows, sdks = people(240), {"a": sdk.build(tmp_path)}
    run_campaign(write_experiment(tmp_path, rows, sdks), tmp_path / "out", jobs=1)
    outcome = run_campaign(write_experiment(tmp_path, rows[1:], sdks), tmp_path / "out", jobs=1)
    assert 0 < outcome.work["Records and templates"] < 100


def test_a_changed_library_image_or_label_is_never_served_from_the_store(tmp_path):
    rows, out, sdks = people(24), tmp_path / "out", {"a": sdk.build(tmp_path)}
    experiment = write_experiment(tmp_path, rows, sdks, KINDS)
    run_campaign(experiment, out, jobs=1)

    def check():
        run_campaign(experiment, out, jobs=1)
        assert_counts(table(out, "accuracy"), *by_class(rows, lambda e, v: score(e, v, salt=9)))

    sdk.build(tmp_path, "SALT=9")
    check()
    image = tmp_path / rows[3].path
    stamp, content = image.stat(), bytearray(image.read_bytes())
    content[-16 * 24] = rows[3].number = 99
    image.write_bytes(content)
    os.utime(image, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    check()
    manifest = tmp_path / "manifest.csv"
    manifest.write_text(manifest.read_text().replace("0.pgm,0,", "0.pgm,77,"))
    run_campaign(experiment, out, jobs=1)
    assert table(out, "accuracy")[0]["genuine_comparisons"] == str(8 * 3 - 2)


def test_an_image_that_changes_during_the_run_stops_it(tmp_path):
    experiment = write_experiment(tmp_path, people(12), {"a": sdk.build(tmp_path)})

    def meddle(stage, *_):
        if stage == "Records and templates":
            (tmp_path / "images/3.pgm").write_bytes((tmp_path / "images/4.pgm").read_bytes())

    with pytest.raises(IrexError, match=r"3\.pgm changed during the run"):
        run_campaign(experiment, tmp_path / "out", jobs=1, progress=meddle)


def test_a_damaged_unit_is_remade(tmp_path):
    out = tmp_path / "out"
    experiment = write_experiment(tmp_path, people(24), {"a": sdk.build(tmp_path)}, KINDS)
    run_campaign(experiment, out, jobs=1)
    expected = accuracy(out)
    for number, path in enumerate(units(out)):
        content = path.read_bytes()
        path.write_bytes(content[:-1] + b"\x55" if number % 2 else content[: number % 20])
    with pytest.warns(IrexWarning, match="damaged units"):
        run_campaign(experiment, out, jobs=1)
    assert accuracy(out) == expected


def test_a_full_disk_stops_cleanly_and_loses_nothing(tmp_path, monkeypatch):
    rows, out = people(24), tmp_path / "out"
    experiment = write_experiment(tmp_path, rows, {"a": sdk.build(tmp_path)}, KINDS)
    real = os.replace

    def full_at_scores(source, target):
        if "scores" in target.parts:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        real(source, target)

    with monkeypatch.context() as patch, pytest.raises(IrexError, match="the disk is full"):
        patch.setattr(os, "replace", full_at_scores)
        run_campaign(experiment, out, jobs=1)
    assert not list(out.rglob("*.partial"))
    assert "Records and templates" not in run_campaign(experiment, out, jobs=1).work
    assert_counts(table(out, "accuracy"), *by_class(rows))


def test_dropping_records_changes_no_result(tmp_path):
    sdks = {"a": sdk.build(tmp_path)}
    for keep in ("true", "false"):
        top = f"{KINDS}\nkeep_records = {keep}"
        experiment = write_experiment(tmp_path, people(12), sdks, top, budgets(600))
        run_campaign(experiment, tmp_path / keep, jobs=1)
    assert accuracy(tmp_path / "true") == accuracy(tmp_path / "false")
    assert not {"records", "compressed"} & set(os.listdir(tmp_path / "false/store"))
    assert run_campaign(experiment, tmp_path / "false", jobs=1).work == {}


def test_a_folder_with_other_files_of_the_same_names_is_not_overwritten(tmp_path):
    experiment = write_experiment(tmp_path, people(12), {"a": sdk.build(tmp_path)})
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match=r"holds report\.html"):
        run_campaign(experiment, tmp_path)


def test_every_bad_image_is_named_before_any_work(tmp_path, irex):
    experiment = write_experiment(tmp_path, people(12), {"a": sdk.build(tmp_path)})
    (tmp_path / "images/2.pgm").write_bytes(b"P5 24 16 255 short")
    (tmp_path / "images/7.pgm").write_text("no image")
    for flags in (["--dry-run"], ["-j", "1"]):
        errors = irex("run", experiment, "-o", tmp_path / "out", *flags, status=2).stderr
        assert "manifest.csv, line 4: " in errors and "manifest.csv, line 9: " in errors
