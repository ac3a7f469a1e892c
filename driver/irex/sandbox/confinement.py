"""The driver's side of a host's confinement: what may be read, and ruling on the rest (7.4.5).

The kernel enforces the rules: Landlock on files, a seccomp filter on system calls. The filter
also passes each forbidden call here, so that the attempt can be named.
"""

import contextlib
import errno
import fcntl
import os
import platform
import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from irex.binding import ffi, native

SYSTEM_LIBRARIES = ("/lib", "/lib64", "/usr/lib", "/usr/lib64")
# What the C, C++ and OpenMP runtimes read of their own accord.
_RUNTIME_FILES = (
    "/etc/ld.so.cache",
    "/etc/localtime",
    "/proc/cpuinfo",
    "/proc/meminfo",
    "/proc/stat",
    "/proc/sys/vm/overcommit_memory",
    "/sys/devices/system/cpu",
    "/sys/devices/system/node",
    "/sys/kernel/mm/transparent_hugepage",
)
_LIBRARY_NAME = re.compile(r"\.so(\.\d+)*$")

# struct seccomp_notif and seccomp_notif_resp, with the requests that move them.
_NOTICE, _RECEIVE = struct.Struct("=QIIiIQ6Q"), 0xC0502100
_RULING, _SEND = struct.Struct("=QqiI"), 0xC0182101
_CARRY_ON = 1


class Attempt(NamedTuple):
    """A blocked system call. `topic` is file, socket, process, signal or other."""

    topic: str
    call: str
    target: str = ""

    def __str__(self) -> str:
        return f"{self.topic}: {self.call}({self.target})"


@dataclass(frozen=True, slots=True)
class Confinement:
    """What is in force in a host. `gaps` say in plain words what is not."""

    landlock: bool = False
    seccomp: bool = False
    names_attempts: bool = False
    gaps: tuple[str, ...] = ("confinement was turned off",)


def achieved(files: int, calls: int) -> Confinement:
    """From the results of `host_restrict_files` and `host_restrict_calls`."""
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


def libraries_in(folder: Path) -> list[Path]:
    """The shared libraries in a folder and in its lib and lib64."""
    found = (path for place in ("", "lib", "lib64") for path in (folder / place).glob("*.so*"))
    return sorted(path for path in found if _LIBRARY_NAME.search(path.name) and path.is_file())


def readable_paths(libraries: Iterable[Path]) -> list[str]:
    """Libraries are allowed one by one, since a corpus may lie in the same folder."""
    paths = [*map(str, libraries), *SYSTEM_LIBRARIES, *_RUNTIME_FILES]
    return sorted({os.path.realpath(path) for path in paths})


class Warden:
    """Rules on the system calls that the filter of one host passes up."""

    def __init__(self, listener: int, pid: int, readable: list[str]) -> None:
        self.listener = listener
        self._pid = pid
        self._readable = readable

    def rule(self) -> Attempt | None:
        """Answer one waiting call. Returns it, if it was refused and is worth naming."""
        notice = bytearray(_NOTICE.size)
        try:
            fcntl.ioctl(self.listener, _RECEIVE, notice)
        except OSError:  # The caller was interrupted, or has died.
            return None
        identifier, _, _, number, _, _, *arguments = _NOTICE.unpack(notice)
        attempt, error = self._judge(number, arguments)
        with contextlib.suppress(OSError):
            ruling = _RULING.pack(identifier, 0, -error, 0 if error else _CARRY_ON)
            fcntl.ioctl(self.listener, _SEND, ruling)
        return attempt

    def _judge(self, number: int, arguments: list[int]) -> tuple[Attempt | None, int]:
        description = native().host_describe_call(number)
        if not description:
            return Attempt("other", f"system call {number}"), errno.ENOSYS
        call, topic, place = ffi().string(description).decode().split()
        position = int(place)
        path = self._text_at(arguments[position]) if position >= 0 else ""
        writes = os.O_ACCMODE | os.O_CREAT | os.O_TRUNC
        if call in ("open", "openat") and not arguments[position + 1] & writes:
            real = os.path.realpath(os.path.join(f"/proc/{self._pid}/cwd", path))
            # A path that cannot be seen from here is left to Landlock.
            if not path or any(f"{real}/".startswith(f"{each}/") for each in self._readable):
                return None, 0
            if _LIBRARY_NAME.search(path) and not os.path.exists(real):
                return None, errno.ENOENT  # The loader, trying the places on its path.
        return Attempt(topic, call, path), errno.EACCES

    def _text_at(self, address: int) -> str:
        try:
            with open(f"/proc/{self._pid}/mem", "rb", buffering=0) as memory:
                return os.fsdecode(os.pread(memory.fileno(), 4096, address).split(b"\0")[0])
        except (OSError, OverflowError):
            return ""
