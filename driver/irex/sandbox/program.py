"""Running a vendor's whole program, confined and under limits of time and memory."""

import contextlib
import errno
import json
import os
import select
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from irex.binding import native_file
from irex.errors import IrexError
from irex.files import fill_standard_descriptors
from irex.sandbox import program_main
from irex.sandbox.confinement import SYSTEM_LIBRARIES, Confinement, achieved
from irex.sandbox.launch import ENVIRONMENT
from irex.sandbox.limits import CRASH, EXIT, MEMORY, TIMEOUT, Failure, Limits
from irex.sandbox.machine import Vigil, fault, faults_named, is_shortage
from irex.sandbox.processes import check_signal, family_uses_more, signal_name

PROGRAM_FOLDERS = ("/usr/local/bin", "/usr/bin", "/bin")
# Landlock itself keeps a program from the memory, files and environment of others in /proc.
SYSTEM_PATHS = (
    *PROGRAM_FOLDERS, *SYSTEM_LIBRARIES, "/usr/local/lib", "/usr/libexec", "/usr/share",
    "/etc/ld.so.cache", "/etc/localtime", "/dev/zero", "/dev/random", "/dev/urandom", "/proc",
    "/sys/devices/system/cpu", "/sys/devices/system/node", "/sys/kernel/mm/transparent_hugepage",
)  # fmt: skip
_SCOPING_LANDLOCK = 6
_TICK_SECONDS = 0.05
_KEPT_OUTPUT = 2000
_WHY_NOT_STARTED = {
    errno.ENOENT: "the interpreter or loader that it names is not installed",
    errno.EACCES: "it, or the interpreter that it names, may not be read and run",
    errno.ENOEXEC: "it is neither a program for this machine nor a script with a #! line",
}


@dataclass(frozen=True, slots=True)
class Program:
    """It may also read `SYSTEM_PATHS`. `folder` is its working directory."""

    command: Sequence[str] = ()
    folder: Path = Path("/")
    environment: Mapping[str, str] = field(default_factory=dict)
    readable: Sequence[Path] = ()
    writable: Sequence[Path] = ()
    name: str = "a program"


@dataclass(frozen=True, slots=True)
class Ending:
    """`killed_by` is a signal that ended it and may have come from outside, or else 0."""

    failure: Failure | None
    output: bytes
    wall_ns: int
    killed_by: int
    _vigil: Vigil

    def check_machine(self, said: bytes = b"", room: int = 0) -> None:
        """If its results are wanting, raise an IrexError where the machine may be why.

        `said` is the end of its log, and `room` the bytes that it had to write.
        """
        self._vigil.check_memory_kills()
        self._vigil.check(self.output + said, room)


def program_confinement(limits: Limits) -> Confinement:
    """What this kernel will enforce, found by confining a process that then runs nothing."""
    if not limits.confine:
        return Confinement()
    report = _keep(Program(), limits, limits.call_seconds + 60, Vigil("", limits.memory_mb))[0]
    if code := report.get("error"):
        raise fault("starting a confined process", code)
    if "files" not in report:
        raise IrexError("a confined process could not be started")
    found = achieved(report["files"], report["calls"])
    gaps = [gap.replace("an SDK", "it") for gap in found.gaps]
    if report["files"] < _SCOPING_LANDLOCK:
        gaps.append("only Landlock from Linux 6.12 on can keep it from signalling your processes")
    return replace(found, gaps=tuple(gaps))


def run_program(program: Program, limits: Limits, seconds: float) -> Ending:
    """When this returns, or this process dies, none of the program's processes is left."""
    vigil = Vigil(program.name, limits.memory_mb, program.writable)
    started = time.monotonic_ns()
    report, failure, output = _keep(program, limits, seconds, vigil)
    if "files" in report:
        achieved(report["files"], report["calls"])
    if (status := report["status"]) is not None:
        failure = None  # It had ended by itself, perhaps while the driver was suspended.
    number = 0
    if code := report.get("error"):
        if is_shortage(code) or code == errno.ETXTBSY:
            raise fault(f"starting {program.name}", code)
        cause = _WHY_NOT_STARTED.get(code, os.strerror(code))
        failure = Failure(EXIT, f"it could not be started: {cause}")
    elif status:
        number = -status if status < 0 else status - 128  # As a shell passes on a child's signal.
        failure = Failure(EXIT, f"status {status}")
        if status < 0:
            failure = Failure(CRASH, signal_name(number))
    killed_by = number if number in (signal.SIGKILL, signal.SIGTERM) else 0
    ending = Ending(failure, output, time.monotonic_ns() - started, killed_by, vigil)
    vigil.check_disk()
    if failure and not killed_by:
        ending.check_machine()
        check_signal(program.name, number)
    return ending


def _keep(
    program: Program, limits: Limits, seconds: float, vigil: Vigil
) -> tuple[dict[str, Any], Failure | None, bytes]:
    """The keeper's report, the limit that was passed if any, and the end of the output."""
    setup = {
        "native": native_file("libirex_host.so"),
        "command": list(program.command),
        "folder": program.folder,
        "environment": {**ENVIRONMENT, **program.environment},
        "confine": limits.confine,
        "readable": [*program.readable, *SYSTEM_PATHS],
        "writable": [*program.writable, os.devnull],
    }
    command, pipe = [sys.executable, "-I", "-S", program_main.__file__], subprocess.PIPE
    fill_standard_descriptors()
    with (
        faults_named(f"running {program.name}"),
        subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=pipe, env={}, start_new_session=True
        ) as keeper,
    ):
        assert keeper.stdin and keeper.stdout and keeper.stderr
        failure, output = None, b""
        with contextlib.suppress(BrokenPipeError), keeper.stdin:  # It may be dead already.
            keeper.stdin.write(json.dumps(setup, default=str).encode() + b"\n")
            keeper.stdin.flush()
            failure, output = _watch(
                keeper, keeper.stderr.fileno(), limits.memory_mb, seconds, vigil
            )
        report = {key: value for line in keeper.stdout for key, value in json.loads(line).items()}
    if "status" not in report:
        vigil.check(output)
        raise IrexError(
            "the process that watches an executable was killed. "
            "Finished work is kept: run the same command again"
        )
    return report, failure, output


def _watch(
    keeper: "subprocess.Popen[bytes]", stream: int, memory_mb: int, seconds: float, vigil: Vigil
) -> tuple[Failure | None, bytes]:
    output = b""
    started = checked = time.monotonic()
    poll = select.poll()
    poll.register(stream, select.POLLIN)
    while True:
        if poll.poll(_TICK_SECONDS * 1000):
            if not (text := os.read(stream, 1 << 20)):
                return None, output
            output = (output + text)[-_KEPT_OUTPUT:]
        elif keeper.poll() is not None:
            return None, output
        if (now := time.monotonic()) - checked >= _TICK_SECONDS:
            checked = now
            vigil.look()
            if family_uses_more(keeper.pid, memory_mb * 2**20, itself=False):
                return Failure(MEMORY, f"over {memory_mb:,} MB"), output
            if now - started > seconds:
                return Failure(TIMEOUT, f"no end within {seconds:g} s"), output
