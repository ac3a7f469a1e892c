"""What the machine may have caused stops the run by name, and is never an SDK's `Failure`."""

import contextlib
import errno
import os
import resource
import signal
import threading
from pathlib import Path

import numpy as np
import pytest

import small_sdk
from irex import IrexError
from irex.formats.ice import matrix
from irex.sandbox import confinement, host, machine, temporary
from irex.sandbox.bundle import cache
from irex.sandbox.limits import Failure, Limits
from irex.sdk import load_sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.session import Session
from small_ice import answer, script
from small_sdk import MATCH, salt_in


@contextlib.contextmanager
def limited(which, most):
    before = resource.getrlimit(which)
    resource.setrlimit(which, (most, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(which, before)


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return load_sdk(small_sdk.build(tmp_path_factory.mktemp("sdk") / "libIREX.so", "return 1;"))


def test_descriptors_that_run_out_at_any_step_are_named(sound):
    outcomes = set()
    for spare in range(22):
        with contextlib.ExitStack() as stack:
            stack.enter_context(limited(resource.RLIMIT_NOFILE, 400))
            held = []
            with contextlib.suppress(OSError):
                while True:
                    held.append(os.open(os.devnull, os.O_RDONLY))
            stack.callback(lambda rest=held[spare:]: list(map(os.close, rest)))
            list(map(os.close, held[:spare]))
            try:
                with Session(sound) as session:
                    assert salt_in(session) == 1
                    outcomes.add("ran")
                    assert session.live_host().confinement.names_attempts
            except IrexError as error:
                assert "file descriptors ran out" in str(error)
                outcomes.add("stopped")
    assert outcomes == {"ran", "stopped"}


def test_a_limit_on_descriptors_that_is_too_low_for_a_host_is_named(sound):
    with limited(resource.RLIMIT_NOFILE, 150), pytest.raises(IrexError, match="ulimit -n"):
        small_sdk.salt(sound)


def test_confinement_that_fails_for_a_shortage_is_not_taken_for_an_old_kernel():
    with pytest.raises(IrexError, match="descriptors"):
        confinement.achieved(-errno.EMFILE, 1)


@pytest.mark.parametrize("in_block", [False, True])
def test_a_host_that_is_killed_twice_in_one_call_stops_the_run(tmp_path, monkeypatch, in_block):
    sdk = load_sdk(small_sdk.build(tmp_path / "libIREX.so", "return pause();"))
    prepare = Session.prepare

    def then_kill(session, fresh):
        prepare(session, fresh)
        os.kill(fresh.pid, signal.SIGKILL)

    monkeypatch.setattr(Session, "prepare", then_kill)
    with Session(sdk) as session, pytest.raises(IrexError, match=r"killed twice.*memory"):
        session.match([b"abc"], [b"abc"], np.ones((1, 1), bool)) if in_block else salt_in(session)


def test_a_host_that_is_killed_as_it_starts_is_started_again(sound, monkeypatch):
    spawn, started = host.spawn, []

    def killing_the_first(*arguments):
        started.append(spawn(*arguments))
        if len(started) == 1:
            os.kill(started[0].pid, signal.SIGKILL)
        return started[-1]

    monkeypatch.setattr(host, "spawn", killing_the_first)
    assert small_sdk.salt(sound) == 1 and len(started) == 2


def test_a_refusal_under_a_tight_limit_on_memory_is_not_the_sdks(sound):
    refused, limits = calls.match_call(b"", b""), Limits(memory_mb=2**20)
    with Session(sound, limits) as session:
        assert session.run([refused])[0].code == 2
        with limited(resource.RLIMIT_AS, 2**40):
            assert salt_in(session) == 1
            with pytest.raises(IrexError, match="ulimit -v"):
                session.run([refused])
            with pytest.raises(IrexError, match="ulimit -v"):
                session.match([b""], [b""], np.ones((1, 1), bool))


@pytest.mark.parametrize("limit", ["control group", "user"])
def test_a_crash_while_no_thread_can_start_is_not_the_sdks(tmp_path, monkeypatch, limit):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    with Session(load_sdk(small_sdk.build(tmp_path / "libIREX.so", "abort();"))) as session:
        assert session.run([MATCH])[0].fault == Failure("crash", "SIGABRT")
        session.live_host()
        if limit == "user":
            monkeypatch.setattr(threading.Thread, "start", refuse)
            monkeypatch.setattr(machine, "_SPARE_THREADS", 2**62)
            monkeypatch.setattr(machine, "_limit", lambda _: 2**60)
        else:
            monkeypatch.setattr(machine, "_refused_forks", lambda: 10**9)
        with pytest.raises(IrexError, match="no more processes"):
            session.run([MATCH])


def test_a_copy_or_shared_memory_that_cannot_be_written_is_named(sound, tmp_path, monkeypatch):
    with Session(sound) as session, limited(resource.RLIMIT_FSIZE, 10_000):
        with pytest.raises(IrexError, match=r"memory shared with a host.*ulimit -f"):
            session.run([calls.template_call(calls.TEMPLATE, bytes(50_000))])
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
        with pytest.raises(IrexError, match=f"{cache.cache_folder()}.*ulimit -f"):
            load_sdk(sound.path)
    assert not list(cache.cache_folder().glob("[!.]*"))


def test_temporary_folders_of_killed_owners_are_swept_away(tmp_path, monkeypatch):
    monkeypatch.setattr(temporary.tempfile, "tempdir", str(tmp_path))
    with temporary.temporary_folder() as used:
        (left := used.with_name("irex-sandbox-left-by-a-test")).mkdir()
        for folder in (left, used):
            os.utime(folder, (0, 0))
        with temporary.temporary_folder():
            assert used.exists() and not left.exists()


@pytest.mark.parametrize("ending", ["exit 1", "exit 0", "answer"])
def test_a_disk_that_was_full_during_an_ice_run_is_named(tmp_path, monkeypatch, ending):
    statvfs = os.statvfs

    def full_while_the_file_is_there(folder):
        disk = list(statvfs(folder))
        if Path(folder, "big").exists():
            disk[3] = disk[4] = 0
        return os.statvfs_result(disk)

    monkeypatch.setattr(os, "statvfs", full_while_the_file_is_there)
    participant = script(tmp_path, f"touch temp/big; sleep 0.3; rm temp/big; {ending}")
    with pytest.raises(IrexError, match=f"{tmp_path}/scratch/.*/temp: the disk is full"):
        answer(participant, tmp_path)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("head -c 3000000 /dev/zero > output/big; exit 1", "output/big: .*ulimit -f"),
        ("echo 'a: Disk quota exceeded' > ../output/ice.log", "output: the disk quota"),
        ("echo 'Too many open files'; exit 1", "descriptors"),
        ("kill -9 $$", "killed twice"),
    ],
)
def test_an_ice_run_that_meets_a_limit_of_the_machine_is_no_failure(tmp_path, command, words):
    participant = script(tmp_path, command)
    with limited(resource.RLIMIT_FSIZE, 2_000_000), pytest.raises(IrexError, match=words):
        answer(participant, tmp_path)


@pytest.mark.parametrize("ending", ["exit 1", "answer NAN", "echo '<bio' > $6; answer"])
def test_a_quota_shows_when_the_driver_writes(tmp_path, monkeypatch, ending):
    def over_quota(_):
        raise OSError(errno.EDQUOT, "")

    participant = script(tmp_path, ending)
    assert isinstance(answer(participant, tmp_path), Failure) == (ending == "exit 1")
    monkeypatch.setattr(os, "fsync", over_quota)
    with pytest.raises(IrexError, match="output: the disk quota is used up"):
        answer(participant, tmp_path)


def test_a_process_that_the_kernel_killed_for_memory_fails_no_ice_run(tmp_path, monkeypatch):
    participant, kills = script(tmp_path, "exit 1"), iter(range(99))
    monkeypatch.setattr(machine, "_memory_kills", lambda: next(kills))
    with pytest.raises(IrexError, match="memory ran out"):
        answer(participant, tmp_path)


def test_a_matrix_that_the_driver_cannot_read_is_not_a_bad_one(tmp_path, monkeypatch):
    def failing(*_):
        raise OSError(errno.EIO, "Input/output error")

    participant = script(tmp_path, "answer")
    monkeypatch.setattr(matrix, "open", failing, raising=False)
    with pytest.raises(IrexError, match=r"similarity\.mtx: the storage failed"):
        answer(participant, tmp_path)
