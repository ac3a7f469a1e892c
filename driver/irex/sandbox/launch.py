"""What a host is to run and may do, and starting its process."""

import contextlib
import fcntl
import os
import signal
import socket
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from irex.binding import native, native_program
from irex.files import fill_standard_descriptors
from irex.sandbox import confinement
from irex.sandbox.temporary import temporary_folder

# The host's end of the channel, for a host that is written in Python.
GUEST = Path(__file__).with_name("guest.py")
ENVIRONMENT = {
    "LC_ALL": "C",
    "HOME": "/nonexistent",  # Without one, runtimes ask the system's name service.
    "ORT_DISABLE_TELEMETRY": "1",
    "PYTHONDONTWRITEBYTECODE": "1",
}


@dataclass(frozen=True, slots=True)
class Launch:
    """`command` starts with an absolute path, and runs in `folder`.

    The host may read that program, its bundle, the system's libraries, and `readable`, which is
    neither hashed nor watched. It may change what is in the `writable` folders. With `temporary`
    it gets an empty one of its own, as its TMPDIR and HOME. `environment` adds to `ENVIRONMENT`.
    """

    command: Sequence[str | Path]
    folder: Path = Path("/")
    environment: Mapping[str, str] = field(default_factory=dict)
    readable: Sequence[Path] = ()
    writable: Sequence[Path] = ()
    temporary: bool = False
    may_fork: bool = False


def with_own_folder(launch: Launch, closing: contextlib.ExitStack) -> Launch:
    if not launch.temporary:
        return launch
    folder = closing.enter_context(temporary_folder())
    homes = dict.fromkeys(("TMPDIR", "HOME"), str(folder))
    environment = homes | dict(launch.environment)
    return replace(launch, environment=environment, writable=[*launch.writable, folder])


def spawn(
    launch: Launch,
    readable: Sequence[str] | None,
    channel: socket.socket,
    arena: int,
    stdin: int,
    closing: contextlib.ExitStack,
) -> "subprocess.Popen[bytes]":
    """Start the launcher (launcher.c). With `readable` None, the host is not confined."""
    rights = -1
    if readable is not None:
        rights = native().HOST_MAY_WRITE * bool(launch.writable)
        rights |= native().HOST_MAY_FORK * launch.may_fork
        rights |= native().HOST_ASKS_DRIVER * confinement.kernel_can_carry_on()
    writable = [*launch.writable, os.devnull]
    paths = [*writable, *(readable or ())]
    variables = [f"{name}={value}" for name, value in {**ENVIRONMENT, **launch.environment}.items()]
    fill_standard_descriptors()
    lifeline, held = os.pipe()
    closing.callback(os.close, held)
    with open(lifeline, "rb", buffering=0):
        descriptors = (channel.fileno(), arena, lifeline)
        arguments = (
            native_program("irex-launcher"), os.getpid(), *descriptors, launch.folder, rights,
            len(writable), len(paths), len(variables), *paths, *variables, *launch.command,
        )  # fmt: skip
        pipe = subprocess.PIPE
        process = subprocess.Popen(
            list(map(str, arguments)), stdin=stdin, stdout=pipe, stderr=pipe,
            pass_fds=descriptors, env={}, start_new_session=True,
        )  # fmt: skip
        closing.enter_context(process)
        closing.callback(kill, process)
        # When the driver dies, its end of this pipe closes, and the kernel then kills the host's
        # whole process group: its children too, which no other tie reaches.
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -process.pid)
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    with contextlib.suppress(OSError):  # If memory runs out, the kernel should pick the host.
        Path(f"/proc/{process.pid}/oom_score_adj").write_text("1000")
    return process


def kill(process: "subprocess.Popen[bytes]") -> None:
    if process.returncode is None:  # Once reaped, its number may be another's.
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
