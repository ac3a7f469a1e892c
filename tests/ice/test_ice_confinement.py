"""What an executable can see and do. Each attempt is also made unconfined, where it succeeds."""

import contextlib
import hashlib
import os
import socket
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from PIL import Image

from irex.formats.ice.parameters import read_ice_parameters
from irex.formats.ice.sigset import read_sigset
from irex.sandbox.program import Program, program_confinement, run_program
from irex.sdk import Limits
from irex.sdk.ice import staging
from irex.sdk.ice.invocation import invoke
from irex.sdk.ice.participant import load_participant
from small_ice import shown

needs_confinement = pytest.mark.skipif(
    bool(program_confinement(Limits()).gaps), reason="this kernel cannot confine a program fully"
)


def image(number, sensor=0):
    pixels = np.full((8, 8), number, np.uint8)
    return shown(hashlib.sha256(pixels).hexdigest(), pixels, sensor)


def succeeds(folder, command, confine=True, read=()):
    """Whether a shell command succeeds in a participant."""
    script = folder / "tree/bin/probe"
    script.parent.mkdir(parents=True, exist_ok=True)
    script.write_text(f"#!/bin/bash\n({command}) && exit 40\nexit 41\n")
    script.chmod(0o755)
    limits = Limits(confine=confine)
    participant = load_participant("probe", folder / "tree", read, {}, limits)
    failure = invoke(participant, [image(1)], [image(2)], limits, folder / "scratch")
    return {"status 40": True, "status 41": False}[failure.detail[:9]]


@needs_confinement
@pytest.mark.parametrize(
    "command",
    [
        "cat {folder}/secret",
        "ls {folder}",
        "echo > {folder}/new",
        "echo > lib/new",
        'echo > "$3"',
        "chmod 777 {folder}/secret; test -x {folder}/secret",
        "echo > /dev/tcp/127.0.0.1/{port}",
        "kill -0 {pid}",
        "cat /proc/{pid}/environ",
    ],
)
def test_what_lies_outside_is_out_of_reach(tmp_path, command):
    (tmp_path / "secret").write_text("subjects")
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        subprocess.Popen(["cat"], stdin=subprocess.PIPE, env={}) as other,
    ):
        command = command.format(folder=tmp_path, port=server.getsockname()[1], pid=other.pid)
        assert not succeeds(tmp_path, command)
        assert succeeds(tmp_path, command, confine=False)


def test_it_has_its_inputs_and_fresh_folders_and_a_clean_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("LAB_NOTE", "private")
    command = (
        'cat "$1" "$2"/*.tif "$3" "$4" > /dev/null && test -z "$LAB_NOTE$(ls temp)$(ls output)" '
        f"&& echo > temp/a && cp -p temp/a $(dirname $0)/../output && echo > {staging.LOG} "
        f"&& echo > output/{staging.LOG} && test -f output/ice.log"
    )
    assert succeeds(tmp_path, command)
    assert succeeds(tmp_path, command)
    assert [path.name for path in (tmp_path / "tree").rglob("*")] == ["bin", "probe"]


@needs_confinement
def test_a_declared_folder_can_be_read_but_not_written_and_is_hashed(tmp_path):
    (models := tmp_path / "models").mkdir()
    (models / "a").write_text("1")
    assert succeeds(tmp_path, f"cat {models}/a && ! echo > {models}/a", read=[models])
    before = load_participant("p", tmp_path / "tree", [models], {}, Limits()).digest
    (models / "a").write_text("2")
    assert load_participant("p", tmp_path / "tree", [models], {}, Limits()).digest != before


def test_what_it_is_shown_does_not_depend_on_the_order_of_the_manifest(tmp_path):
    shown = []
    for numbers in (range(9), range(8, -1, -1)):
        (tree := tmp_path / str(len(shown)) / "tree").mkdir(parents=True)
        side = [image(number, 0x2A16) for number in numbers]
        _, columns = staging.stage(tree, side, side[4:5])
        files = sorted((tree / staging.INPUTS).rglob("*.*"))
        shown.append([(file.name, file.read_bytes()) for file in files])
        targets = read_sigset(tree / staging.TARGET)
        paths = [tree / staging.IMAGES / each.presentations[0].file_name for each in targets]
        assert [np.asarray(Image.open(paths[at]))[0, 0] for at in columns] == list(numbers)
        assert len({each.name for each in targets}) == 9
        assert len({path.stat().st_mtime for path in paths}) == 1
        assert read_ice_parameters(tree / staging.PARAMETERS).target_device == "LG2200"
    assert shown[0] == shown[1]


def sleepers(folder):
    found = []
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error):
            if process.name() == "sleep" and process.cwd() == str(folder):
                found.append(process)
    return found


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def test_a_child_that_left_its_session_ends_with_the_program(tmp_path):
    script = "setsid sleep 60 & until test $(cat /proc/$!/comm) = sleep; do :; done"
    program = Program(["/bin/sh", "-c", script], tmp_path, {"PATH": os.defpath})
    assert run_program(program, Limits(), 30).failure is None
    assert sleepers(tmp_path) == []


def test_all_its_processes_die_with_the_driver(tmp_path):
    code = (
        "from irex.sandbox.program import *; import os\n"
        "command = ['/bin/sh', '-c', 'setsid sleep 60 & sleep 60']\n"
        "run_program(Program(command, os.getcwd(), {'PATH': os.defpath}), Limits(), 60)"
    )
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path) as driver:
        started = eventually(lambda: len(sleepers(tmp_path)) == 2)
        driver.kill()
    assert started
    assert eventually(lambda: not sleepers(tmp_path))
