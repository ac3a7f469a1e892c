"""A few of the random disturbances of experiments/disturbed, and each fault that they showed."""

import errno
import re
import subprocess
import sys
from pathlib import Path

import pytest

from formula_sdk import ROOT
from irex import IrexError
from irex.files import write_error
from irex.sandbox import program
from irex.sandbox.limits import Failure
from irex.sdk.ice import invocation
from small_ice import answer, script


def test_a_disturbed_campaign_ends_with_the_tables_of_an_undisturbed_one():
    command = [sys.executable, ROOT / "experiments/disturbed/disturb.py", "--trials", "1"]
    done = subprocess.run([*command, "--seed", "1"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"\n[1-9] disturbances .* [1-9] runs compared, 0 faults", done.stdout)


@pytest.mark.parametrize("failing", ["exit 255", "exit 0", "kill -BUS $$"])
@pytest.mark.parametrize("times", [2, 3])
def test_an_ice_failure_counts_only_if_it_keeps_happening(tmp_path, monkeypatch, failing, times):
    runs = []

    def failing_at_first(given, *limits):
        runs.append(given)
        if len(runs) <= times:
            (given.folder / "temp/hit").touch()
        return program.run_program(given, *limits)

    participant = script(tmp_path, f"if [ -e temp/hit ]; then {failing}; fi; answer")
    monkeypatch.setattr(invocation, "run_program", failing_at_first)
    assert isinstance(answer(participant, tmp_path), Failure) == (times == 3)
    assert len(runs) == 3


def test_an_executable_that_is_told_to_stop_is_never_blamed(tmp_path):
    with pytest.raises(IrexError, match=r"killed twice in the same work, crash \(SIGTERM"):
        answer(script(tmp_path, "kill -TERM $$"), tmp_path)


def test_a_keeper_that_is_killed_as_it_starts_is_named(tmp_path, monkeypatch):
    class Killed(subprocess.Popen):
        def __enter__(self):
            self.kill()
            self.wait()
            return self

    participant = script(tmp_path, "answer")
    monkeypatch.setattr(subprocess, "Popen", Killed)
    with pytest.raises(IrexError, match="watches an executable was killed"):
        answer(participant, tmp_path)


def test_a_limit_on_file_size_is_not_called_a_full_disk():
    words = str(write_error(Path("table.csv"), OSError(errno.EFBIG, "File too large")))
    assert "ulimit -f" in words and "disk" not in words
