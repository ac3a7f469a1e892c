"""A results folder after a power cut, a slow file server, a mistaken command or a bad day."""

import json
import os
import threading
from pathlib import Path

import pytest

import formula_sdk as sdk
import small_sdk
from brute_force import assert_counts
from formula_sdk import by_class, people, table, write_experiment
from irex import InputError, IrexError, IrexWarning
from irex.campaign import export_campaign, run_campaign
from irex.campaign.demo import write_demo
from irex.results import store as storing
from irex.results.store import DamagedUnit, Store

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
PNG = '[[compression]]\ncodec = "png"'


@pytest.fixture
def experiment(tmp_path):
    return write_experiment(tmp_path, people(30), {"a": sdk.build(tmp_path)}, "kinds = [1, 3]", PNG)


def run(experiment, **options):
    return run_campaign(experiment, experiment.parent / "out", jobs=1, **options)


def test_a_summary_that_a_power_cut_spoiled_is_resumed_from(experiment):
    summary = run(experiment).folder / "campaign.json"
    whole = summary.read_bytes()
    for left in (b"", bytes(len(whole)), whole[:10], whole[:900]):
        summary.write_bytes(left)
        with pytest.raises(InputError, match="has not finished"):
            export_campaign(summary.parent, summary.parent / "export")
        assert not run(experiment).work
        assert json.loads(summary.read_text())["status"] == "complete"
    summary.write_text("my own notes")
    with pytest.raises(InputError, match="not a campaign's summary"):
        run(experiment)


def test_the_tables_are_on_the_disk_before_the_folder_says_so(experiment, monkeypatch):
    folder, flushed = experiment.parent / "out", {}

    def note(descriptor):
        status = json.loads((folder / "campaign.json").read_text())["status"]
        flushed[Path(os.readlink(f"/proc/self/fd/{descriptor}"))] = status

    monkeypatch.setattr(os, "fsync", note)
    run(experiment)
    promised = [*folder.glob("tables/*.csv"), folder / "tables", folder / "store/index.json"]
    assert {flushed[path] for path in promised} == {"writing tables"}
    assert flushed[folder / "campaign.json"] == "complete"


def test_one_rerun_mends_every_damaged_unit(experiment, monkeypatch):
    monkeypatch.setattr(storing, "_UNFLUSHED_NS", 0)
    folder = run(experiment).folder
    run(experiment)
    damaged = [
        path for stage in ("scores", "compressed") for path in folder.glob(f"store/{stage}/*/*")
    ]
    for path in damaged:
        os.truncate(path, 20)
    with pytest.warns(IrexWarning, match="damaged units"):
        run(experiment)
    assert len(damaged) > 6 and export_campaign(folder, folder / "export", ["csv", "records"])


def test_damage_that_an_export_finds_has_every_unit_checked(experiment):
    folder = run(experiment).folder
    for path in folder.glob("store/scores/*/*"):
        os.truncate(path, 20)
    (checked := folder / "store/checked").touch()
    os.utime(checked, (2**32, 2**32))  # As if the damage had come without a change of time.
    with pytest.raises(IrexError, match="was damaged"):
        export_campaign(folder, folder / "export")
    run(experiment)
    assert export_campaign(folder, folder / "export")


def test_a_name_that_is_remembered_as_missing_is_waited_for(tmp_path, monkeypatch):
    """The mock is an NFS client: it forgets that a name was missing when its folder is opened."""
    Store(tmp_path).save(key := "scores/ab/cd", parts=[b"kept"])
    stale, read, opened = {tmp_path / key}, Path.read_bytes, os.open

    def cached_read(path):
        if path in stale:
            raise FileNotFoundError
        return read(path)

    def refreshing_open(path, *more):
        stale.discard(Path(path, "cd"))
        return opened(path, *more)

    monkeypatch.setattr(Path, "read_bytes", cached_read)
    with pytest.raises(DamagedUnit, match="is missing"):
        Store(tmp_path).load(key)
    threading.Timer(0.3, stale.clear).start()
    assert Store(tmp_path, patience=30).load(key).blobs() == [b"kept"]
    stale.add(tmp_path / key)
    monkeypatch.setattr(os, "open", refreshing_open)
    assert Store(tmp_path).load(key).blobs() == [b"kept"]


def test_replacing_another_studys_tables_is_announced_and_the_demo_keeps_out(experiment, tmp_path):
    folder = run(experiment).folder
    sdks = {"b": sdk.build(tmp_path, "SALT=3", name="b")}
    with pytest.warns(IrexWarning, match="with another corpus and other SDKs"):
        run(write_experiment(tmp_path, people(12), sdks))
    assert "replaced" not in (folder / "campaign.json").read_text()
    (interrupted := tmp_path / "interrupted").mkdir()
    (interrupted / "campaign.json").write_text('{"format_version": 1, "status": "running"}')
    with pytest.raises(InputError, match="another campaign"):
        write_demo(interrupted)


@pytest.mark.parametrize(
    "body", ["if (!access(FLAG, F_OK)) abort(); return 0;", "return access(FLAG, F_OK) ? 0 : -530;"]
)
def test_stored_failures_stay_until_they_are_tried_again(tmp_path, body):
    (flag := tmp_path / "bad-day").touch()
    library = small_sdk.build(tmp_path / "sdk/a.so", body, f'-DFLAG="{flag}"')
    rows, sdks = people(12), {"a": library, "sound": sdk.build(tmp_path)}
    experiment = write_experiment(tmp_path, rows, sdks, tables="[limits]\nconfine = false")
    failures = table(run(experiment).folder, "failures")
    flag.unlink()
    assert failures and table(run(experiment).folder, "failures") == failures

    outcome = run(experiment, retry_failures=True)
    assert not outcome.given_up and outcome.work["Comparisons"] == len(list(sdk.pairs(rows)))
    assert not table(outcome.folder, "failures")
    assert_counts(table(outcome.folder, "accuracy"), *by_class(rows))
    assert not run(experiment).work and not run(experiment, retry_failures=True).work
