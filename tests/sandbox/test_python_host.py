"""The sandbox knows no API: a few lines of Python, with no irex in them, are a host."""

import contextlib
import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from irex import IrexError
from irex.sandbox import confinement
from irex.sandbox.bundle import gather
from irex.sandbox.launch import GUEST, Launch
from irex.sandbox.limits import Failure, Limits
from irex.sandbox.supervisor import Supervisor

SCRIPT = """
import os, shutil, sys, tempfile, threading, time

sys.path.append(sys.argv[1])

def serve(channel):
    while True:
        request = channel.receive().decode()
        try:
            answer = eval(request, globals() | {"channel": channel})
        except OSError as error:
            answer = type(error).__name__
        channel.answer(str(answer).encode())

def total(channel, at, size):
    import numpy
    found = []
    cells = numpy.frombuffer(channel.arena, "u1", size, at)
    thread = threading.Thread(target=lambda: found.append(cells.sum()))
    thread.start(), thread.join()
    return found[0]

def use_cache():
    folder = tempfile.mkdtemp()
    os.makedirs(f"{folder}/a/b")
    os.rename(shutil.copy2(__file__, f"{folder}/a/b"), f"{folder}/kept")
    shutil.rmtree(f"{folder}/a")
    return os.listdir(folder)

def child(work):
    if not (pid := os.fork()):
        work()
        os._exit(7)
    return pid
"""


class Python(Supervisor):
    def __init__(self, folder, limits=None, **rights):
        self.script, self.rights = Path(folder, "code/host.py"), rights
        self.script.parent.mkdir(exist_ok=True)
        self.script.write_text(SCRIPT)
        super().__init__("tiny", gather(self.script.parent, [self.script]), limits or Limits())

    def launch(self):
        packages = Path(np.__file__).parents[1]
        command = [sys.executable, "-ISB", GUEST, self.watch.place(self.script), packages]
        readable = [GUEST, packages, Path(sys.prefix), Path(sys.base_prefix, "lib")]
        return Launch(command, readable=readable, **self.rights)

    def ask(self, *requests):
        def exchange(host, pending):
            host.send(pending[0].encode())
            yield host.receive(20).decode()

        return self.each(requests, exchange)


@pytest.fixture(params=[True, False], ids=["named", "kernel alone"])
def names_attempts(request, monkeypatch):
    monkeypatch.setattr(confinement, "kernel_can_carry_on", lambda: request.param)
    return request.param


def test_it_uses_packages_threads_megabytes_and_a_private_folder(tmp_path, names_attempts):
    secret = tmp_path / "manifest.csv"
    secret.write_text("subjects")
    template = np.random.default_rng(0).integers(0, 256, 5_000_000, np.uint8)
    with Python(tmp_path, temporary=True) as python:
        [_, place] = python.arena.hold([b"odd", template.data], spare=8)
        assert python.ask(f"total(channel, *{place})") == [str(template.sum())]
        assert python.ask("os.environ['ORT_DISABLE_TELEMETRY']") == ["1"]
        if names_attempts:
            assert python.ask("use_cache()") == ["['kept']"]
        [folder] = python.ask("tempfile.gettempdir()")
        assert folder.startswith(str(Path(folder).parent / "irex-sandbox-"))
        assert python.take_conduct() == confinement.Conduct()
        refused = [f"open('{secret}')", f"os.listdir('{tmp_path}')", "open(__file__, 'a')"]
        assert python.ask(*refused, "os.fork()") == ["PermissionError"] * 4
        assert len(python.take_conduct().attempts) == 4 * names_attempts
    assert not os.path.exists(folder)


def test_a_crash_costs_one_request(tmp_path):
    with Python(tmp_path) as python:
        answers = python.ask("1", "os.abort()", "2", "os.kill(os.getpid(), 9)", "3")
    assert answers == ["1", Failure("crash", "SIGABRT"), "2", Failure("crash", "SIGKILL"), "3"]


def test_a_folder_is_writable_only_for_the_host_that_is_given_it(tmp_path, names_attempts):
    (enrolled := tmp_path / "enrolled").mkdir()
    write, read = f"open('{enrolled}/a', 'w').write('12')", f"open('{enrolled}/a').read()"
    with Python(tmp_path, writable=[enrolled]) as python:
        assert python.ask(write, f"open('{tmp_path}/a', 'w')") == ["2", "PermissionError"]
    with Python(tmp_path) as python:
        python.launch = lambda plain=python.launch: _also_reading(plain(), enrolled)
        assert python.ask(write, read) == ["PermissionError", "12"]


def _also_reading(launch, folder):
    return Launch(launch.command, readable=[*launch.readable, folder])


def is_gone(pid):
    deadline = time.monotonic() + 20
    with contextlib.suppress(psutil.NoSuchProcess):
        while psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.01)
    return True


def test_children_count_in_its_memory_and_end_with_it(tmp_path):
    with Python(tmp_path, Limits(memory_mb=100), may_fork=True) as python:
        assert python.ask("os.waitpid(child(int), 0)[1] >> 8") == ["7"]
        [sleeper] = python.ask("child(lambda: time.sleep(60))")
        hungry = "os.waitpid(child(lambda: (b'x' * 150_000_000, time.sleep(60))), 0)"
        assert python.ask(hungry) == [Failure("memory", "over 100 MB")]
        assert is_gone(sleeper)


def test_children_end_with_a_driver_that_is_killed(tmp_path):
    code = (
        f"import os, runpy; python = runpy.run_path({__file__!r})['Python']('{tmp_path}', "
        "may_fork=True); print(*python.ask('child(lambda: time.sleep(60))'), flush=True); "
        "os.kill(os.getpid(), 9)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == -signal.SIGKILL and is_gone(done.stdout)


def test_a_host_can_say_that_the_machine_ran_short(tmp_path):
    with Python(tmp_path) as python, pytest.raises(IrexError, match="tiny: memory ran out"):
        python.ask(f"channel.give_up({errno.ENOMEM})")
