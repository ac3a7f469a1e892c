"""A real Dask scheduler and two worker processes, on loopback."""

import contextlib
import json
import socket
import subprocess
import sys
import time
from dataclasses import replace

import pytest

import formula_sdk as sdk
from formula_sdk import people, table, write_experiment
from irex import InputError, IrexError
from irex.campaign import run_campaign
from irex.campaign.engine import cluster
from irex.corpus.synthetic import write_corpus
from irex.results.store import Store
from irex.sdk.interface import Entry
from irex.sdk.opening import open_sdk

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")


@contextlib.contextmanager
def dask(*arguments, cwd):
    command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1"]
    command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=cwd) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def scheduler(tmp_path):
    """Its address, and the workers' processes."""
    import distributed

    found, deadline = tmp_path / "scheduler.json", time.monotonic() + 60
    with contextlib.ExitStack() as stack:
        stack.enter_context(dask("scheduler", "--port", 0, "--scheduler-file", found, cwd=tmp_path))
        while not (found.exists() and found.read_text().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        address = json.loads(found.read_text())["address"]
        worker = ("worker", address, "--nthreads", 1, "--no-nanny")
        workers = [stack.enter_context(dask(*worker, cwd="/")) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers


def test_a_cluster_gives_the_local_tables_though_a_worker_is_killed(tmp_path, scheduler):
    address, workers = scheduler
    rows = people(120, {5: sdk.CRASH, 50: sdk.NO_RECORD})
    sdks = {"a": sdk.build(tmp_path, "BAD_SCORES", "SLOW_US=5000"), "crop": "stub:crop-only"}
    png = '[[compression]]\ncodec = "png"'
    experiment = write_experiment(tmp_path, rows, sdks, "kinds = [1, 3]", png)

    def kill_one(stage, done, total):
        if stage == "Records and templates" and done:
            workers[0].kill()

    run_campaign(experiment, tmp_path / "cluster", scheduler=address, progress=kill_one)
    assert workers[0].wait() == -9
    run_campaign(experiment, tmp_path / "local", jobs=2)
    for name in ("accuracy", "failures", "det"):
        assert table(tmp_path / "cluster", name) == table(tmp_path / "local", name) != []


def test_galleries_are_built_and_searched_on_a_cluster(tmp_path, scheduler):
    write_corpus(tmp_path, subjects=3, captures=2)
    (experiment := tmp_path / "study.toml").write_text(
        'corpus = "manifest.csv"\nkinds = 1\nsdks.own = "stub:gabor-1n"\n[identification]'
    )
    run_campaign(experiment, tmp_path / "cluster", scheduler=scheduler[0])
    run_campaign(experiment, tmp_path / "local", jobs=1)
    found = table(tmp_path / "cluster", "identification")
    assert found == table(tmp_path / "local", "identification")
    assert int(found[0]["misses"]) < int(found[0]["mated_searches"])


def test_a_worker_with_other_software_stops_the_run(tmp_path, scheduler, monkeypatch):
    experiment = write_experiment(tmp_path, people(12), {"a": sdk.build(tmp_path)})
    monkeypatch.setattr(cluster, "software", lambda: {"irex": "9.9"})
    with pytest.raises(IrexError, match=r"worker .* has irex .*, not 9\.9"):
        run_campaign(experiment, tmp_path / "out", scheduler=scheduler[0])


def test_a_worker_with_another_library_or_folder_is_refused(tmp_path):
    drivers = replace(open_sdk(Entry("a", str(sdk.build(tmp_path)))), digest="another")
    with pytest.raises(IrexError, match=r"a: worker .* has other files"):
        cluster._own_copy(drivers, b"")
    with pytest.raises(IrexError, match="shared storage"):
        cluster.Terms(Store(tmp_path), cluster.software(), b"token").check()


def test_no_scheduler_is_a_plain_message(tmp_path, monkeypatch):
    experiment = write_experiment(tmp_path, people(12), {"a": sdk.build(tmp_path)})
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            run_campaign(experiment, tmp_path / "out", scheduler=address)
