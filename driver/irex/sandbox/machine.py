"""The machine's faults. They stop the run, and never pass for a vendor's failure."""

import contextlib
import errno
import os
import re
import resource
import tempfile
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from irex.errors import IrexError

_SHORTAGES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EFBIG: "a file has reached the limit on size (ulimit -f)",
    errno.EMFILE: "file descriptors ran out (ulimit -n)",
    errno.ENFILE: "the system's file descriptors ran out",
    errno.ENOMEM: "memory ran out",
    errno.EAGAIN: "no more processes can be started (ulimit -u)",
    errno.EIO: "the storage failed",
    errno.ESTALE: "the storage was lost",
    errno.EROFS: "the storage is read-only",
}
# A program that prints the system's words for one of these is believed.
_BELIEVED = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EMFILE, errno.ENFILE)
_LEAST_ROOM = 256 * 1024
_LEAST_DESCRIPTORS = 256
_SPARE_THREADS = 32


class MachineFault(IrexError):
    """`place` is the file or the job, and `cause` the resource."""

    def __init__(self, place: object, cause: str) -> None:
        super().__init__(place, cause)

    def __str__(self) -> str:
        return (
            f"{self.args[0]}: {self.args[1]}. No SDK is blamed for this, and finished work is "
            "kept: mend it and run the same command again"
        )


def is_shortage(number: int | None) -> bool:
    return number in _SHORTAGES


def fault(place: object, number: int | None) -> MachineFault:
    return MachineFault(place, _SHORTAGES.get(number or 0) or os.strerror(number or errno.EIO))


@contextlib.contextmanager
def faults_named(place: object) -> Iterator[None]:
    """For the driver's own work, in which no error of the system is a vendor's."""
    try:
        yield
    except OSError as error:
        raise fault(error.filename or place, error.errno) from None
    except MemoryError:
        raise fault(place, errno.ENOMEM) from None


class Vigil:
    """Starts with a vendor's process. When that fails, `check` asks whether the machine may be why.

    `folders` are those in which it writes.
    """

    def __init__(self, name: str, memory_mb: int, folders: Sequence[Path] = ()) -> None:
        self._name, self._memory_mb, self._folders = name, memory_mb, folders
        self._refused_forks, self._memory_kills = _refused_forks(), _memory_kills()
        self._full: Path | None = None

    def look(self) -> None:
        """Note a full disk now, as the process may delete its files before it ends."""
        for folder in self._folders:
            with contextlib.suppress(OSError):
                disk = os.statvfs(folder)
                free = disk.f_bavail if os.geteuid() else disk.f_bfree
                if (disk.f_blocks and free * disk.f_frsize < _LEAST_ROOM) or (
                    disk.f_files and not disk.f_favail
                ):
                    self._full = folder

    def check_disk(self) -> None:
        """Even work that seems to have succeeded may have done without a file."""
        self.look()
        if self._full:
            raise fault(self._full, errno.ENOSPC)

    def check(self, said: bytes = b"", room: int = 0) -> None:
        """`said` is the end of its output, and `room` the bytes that it had to write."""
        self.check_disk()
        for folder in self._folders:
            _check_folder(folder, max(room, _LEAST_ROOM))
        place = self._folders[0] if self._folders else self._name
        for number in _BELIEVED:
            if os.strerror(number).encode() in said:
                raise fault(place, number)
        if _limit(resource.RLIMIT_NOFILE) < _LEAST_DESCRIPTORS:
            raise fault(self._name, errno.EMFILE)
        if _refused_forks() > self._refused_forks or not _can_start_threads():
            raise fault(self._name, errno.EAGAIN)
        self._check_memory()

    def check_memory_kills(self) -> None:
        """For a program of many processes, of which the driver sees only the first one end."""
        if _memory_kills() > self._memory_kills:
            raise MachineFault(self._name, "memory ran out, and the kernel killed a process")

    def _check_memory(self) -> None:
        promised = self._memory_mb * 2**20
        # Threads and libraries take addresses that they never fill.
        for limit, flag in ((resource.RLIMIT_AS, "-v"), (resource.RLIMIT_DATA, "-d")):
            if _limit(limit) < 2 * promised:
                raise MachineFault(
                    self._name,
                    f"it may have failed for lack of memory: ulimit {flag} allows "
                    f"{_limit(limit) / 2**20:,.0f} MB, and should allow twice limits.memory_mb",
                )
        if _text("/proc/sys/vm/overcommit_memory").strip() == "2":
            facts = _text("/proc/meminfo")
            if (_number(facts, "CommitLimit:") - _number(facts, "Committed_AS:")) * 1024 < promised:
                raise fault(self._name, errno.ENOMEM)


def _limit(which: int) -> float:
    soft = resource.getrlimit(which)[0]
    return float("inf") if soft == resource.RLIM_INFINITY else soft


def _text(path: Path | str) -> str:
    try:
        with open(path, encoding="ascii", errors="replace") as file:
            return file.read()
    except OSError as error:
        if is_shortage(error.errno):
            raise fault(path, error.errno) from None
        return ""


def _number(text: str, label: str) -> int:
    found = re.search(rf"^{label}\s+(\d+)", text, re.M)
    return int(found[1]) if found else 0


def _memory_kills() -> int:
    return _number(_text("/proc/vmstat"), "oom_kill")


def _refused_forks() -> int:
    """How often this process's control groups, of either version, have met their limit."""
    total = 0
    for kind, group in re.findall(r"^\d+:(|pids):/(.*)", _text("/proc/self/cgroup"), re.M):
        for each in (Path(group), *Path(group).parents):
            total += _number(_text(Path("/sys/fs/cgroup", kind, each, "pids.events")), "max")
    return total


def _can_start_threads() -> bool:
    running = re.search(r"/(\d+)", _text("/proc/loadavg"))
    if running and _limit(resource.RLIMIT_NPROC) - int(running[1]) > _SPARE_THREADS:
        return True
    done = threading.Event()
    try:
        for _ in range(_SPARE_THREADS):
            threading.Thread(target=done.wait).start()
    except RuntimeError:
        return False
    finally:
        done.set()
    return True


def _check_folder(folder: Path, room: int) -> None:
    """A quota shows only to one who writes."""
    if (most := _limit(resource.RLIMIT_FSIZE)) < float("inf"):
        for parent, _, names in os.walk(folder):
            for path in (Path(parent, name) for name in names):
                with contextlib.suppress(OSError):
                    if path.lstat().st_size >= most:
                        raise fault(path, errno.EFBIG)
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(os.urandom(int(min(room, most))))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        if is_shortage(error.errno):
            raise fault(folder, error.errno) from None
