"""What confinement is in force, what every host may read, and what an SDK did in spite of it."""

import functools
import glob
import json
import os
import platform
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from irex.sandbox.machine import fault, is_shortage

SYSTEM_LIBRARIES = ("/lib", "/lib64", "/usr/lib", "/usr/lib64")
# What runtimes read of their own accord: C, C++, OpenMP, TBB, BLAS, OpenCV and ONNX Runtime.
_RUNTIME_FILES = """
    /etc/ld.so.cache /etc/localtime /dev/zero /dev/random /dev/urandom
    /proc/cpuinfo /proc/meminfo /proc/stat /proc/sys/vm/overcommit_memory /proc/sys/vm/nr_hugepages
    /proc/self/auxv /proc/self/cmdline /proc/self/maps /proc/self/stat /proc/self/statm
    /proc/self/status /proc/self/task
    /sys/devices/system/cpu /sys/devices/system/node /sys/kernel/mm/transparent_hugepage
    /sys/kernel/mm/hugepages /sys/bus/pci/devices /sys/class/drm
""".split()  # noqa: SIM905
# The make of each device, but not its serial number or address.
_DEVICE_FILES = ("vendor", "device", "class")


class Attempt(NamedTuple):
    """A blocked system call. `topic` is file, socket, process, signal or other.

    `read` is the path to list under `read`, where that would allow the call.
    """

    topic: str
    call: str
    target: str = ""
    read: str = ""

    def __str__(self) -> str:
        return f"{self.topic}: {self.call}({self.target})"

    @property
    def read_line(self) -> str:
        """For the SDK's entry in an experiment file; empty if no such line would help."""
        return f"read = [{json.dumps(self.read, ensure_ascii=False)}]" if self.read else ""


@dataclass
class Conduct:
    """What an SDK did that it should not have. Of each stream, the end is kept."""

    stdout: bytes = b""
    stderr: bytes = b""
    read_stdin: bool = False
    attempts: Counter[Attempt] = field(default_factory=Counter)


@dataclass(frozen=True, slots=True)
class Confinement:
    """What is in force in a host. `gaps` say in plain words what is not."""

    landlock: bool = False
    seccomp: bool = False
    names_attempts: bool = False
    gaps: tuple[str, ...] = (
        "confinement was turned off, so it can read other files, and those are not tracked: "
        "if one changes, stored results are kept",
    )


def achieved(files: int, calls: int) -> Confinement:
    """From the results of restricting files and calls. 1 means that attempts can be named."""
    for result in (files, calls):
        if is_shortage(-result):
            raise fault("confining an SDK", -result)
    gaps = []
    if files < 0:
        gaps.append(
            f"this kernel offers no Landlock ({os.strerror(-files)}), "
            "so an SDK may be able to read your files"
        )
    if calls < 0:
        gaps.append(
            f"this kernel offers no seccomp filter ({os.strerror(-calls)}), "
            "so an SDK can open sockets, start processes and signal yours"
        )
    return Confinement(files >= 0, calls >= 0, calls == 1, tuple(gaps))


def kernel_can_carry_on() -> bool:
    """Before Linux 5.5 a call that was passed to the driver could only be refused."""
    return tuple(map(int, re.findall(r"\d+", platform.release())[:2])) >= (5, 5)


def is_in_system(path: Path) -> bool:
    """Whether a real path is among the system's libraries."""
    return any(path.is_relative_to(os.path.realpath(folder)) for folder in SYSTEM_LIBRARIES)


@functools.cache
def system_paths() -> tuple[str, ...]:
    """What every host may read."""
    devices = (f"{each}/{name}" for each in _devices() for name in _DEVICE_FILES)
    paths = (*SYSTEM_LIBRARIES, *_RUNTIME_FILES, *devices)
    real = (path if path.startswith("/proc/") else os.path.realpath(path) for path in paths)
    return tuple(dict.fromkeys(real))


def _devices() -> list[str]:
    return glob.glob("/sys/bus/pci/devices/*") + glob.glob("/sys/class/drm/*/device")
