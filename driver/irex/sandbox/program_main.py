"""The keeper of one program: start it confined, and leave none of its processes behind.

It runs as a script in a bare interpreter, outside the confinement. Standard input brings one line
of setup; when it closes, as it does if the driver dies, the program is stopped. Standard output
takes the report, a line of JSON at a time. The program's own output goes to standard error.
"""

import contextlib
import ctypes
import errno
import json
import os
import select
import signal
import sys
from typing import Any

_TICK_SECONDS = 0.01


def report(descriptor: int, **facts: Any) -> None:
    os.write(descriptor, json.dumps(facts).encode() + b"\n")


def become_program(setup: dict[str, Any], native: ctypes.CDLL, keeper: int) -> None:
    channel = os.dup(1)  # Closed by exec, so that the program cannot write its own report.
    try:
        native.host_tie_to(keeper)
        os.setsid()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        for ignored_by_python in (signal.SIGPIPE, signal.SIGXFSZ, signal.SIGINT):
            signal.signal(ignored_by_python, signal.SIG_DFL)
        with contextlib.suppress(OSError), open("/proc/self/oom_score_adj", "w") as file:
            file.write("1000")
        os.chdir(setup["folder"])
        if setup["confine"]:
            paths = [os.fsencode(path) for path in (*setup["writable"], *setup["readable"])]
            array = (ctypes.c_char_p * len(paths))(*paths)
            files = native.restrict_files(array, len(paths), len(setup["writable"]))
            report(channel, files=files, calls=(calls := native.program_restrict_calls()))
            if {-files, -calls} & {errno.EMFILE, errno.ENFILE, errno.ENOMEM}:
                return  # This kernel can confine it, but just now has not.
        if setup["command"]:
            os.execve(setup["command"][0], setup["command"], setup["environment"])
    except OSError as error:
        report(channel, error=error.errno)


def wait_for(program: int) -> int | None:
    """Its exit status, or None if the driver wants it stopped first."""
    while not select.select([0], [], [], _TICK_SECONDS)[0]:
        while (ended := os.waitpid(-1, os.WNOHANG))[0]:
            if ended[0] == program:
                return os.waitstatus_to_exitcode(ended[1])
    return None


def children() -> list[int]:
    found = []
    for name in filter(str.isdigit, os.listdir("/proc")):
        with contextlib.suppress(OSError, IndexError), open(f"/proc/{name}/stat", "rb") as file:
            if int(file.read().rpartition(b")")[2].split()[1]) == os.getpid():
                found.append(int(name))
    return found


def end_descendants() -> None:
    """Each death hands its children to this process, whatever session they have moved to."""
    with contextlib.suppress(ChildProcessError):
        while True:
            for child in (found := children()):
                os.kill(child, signal.SIGKILL)
            for child in found:
                os.waitpid(child, 0)
            os.waitpid(-1, os.WNOHANG)


def main() -> None:
    setup = json.loads(sys.stdin.buffer.readline())
    native, keeper = ctypes.CDLL(setup["native"]), os.getpid()
    native.program_adopt_orphans()
    try:
        program = os.fork()
    except OSError as error:
        return report(1, error=error.errno, status=None)
    if not program:
        try:
            become_program(setup, native, keeper)
        finally:
            os._exit(0)
    try:
        status = wait_for(program)
    finally:
        end_descendants()
    with contextlib.suppress(BrokenPipeError):
        report(1, status=status)


if __name__ == "__main__":
    main()
