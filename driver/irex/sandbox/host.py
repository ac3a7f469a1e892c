"""One host process: starting it, talking to it under limits, and saying how it died."""

import contextlib
import fcntl
import marshal
import os
import re
import select
import signal
import socket
import struct
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import _cffi_backend

from irex.binding import compiled_declarations, native_file
from irex.errors import IrexError
from irex.files import fill_standard_descriptors
from irex.sandbox import confinement, host_main
from irex.sandbox.confinement import Attempt, Confinement, Warden
from irex.sandbox.limits import CRASH, EXIT, MEMORY, TIMEOUT, Failure, Limits

_TICK_SECONDS = 0.05
_START_SECONDS = 60.0
_KEPT_OUTPUT = 2000
_MOST_ATTEMPTS_KEPT = 100
_FROM_OUTSIDE = (signal.SIGKILL, signal.SIGTERM, signal.SIGHUP, signal.SIGINT)


class HostDied(Exception):
    """`doubtful` when the call in progress may be innocent, and deserves a try in a fresh host."""

    def __init__(self, failure: Failure, doubtful: bool = False) -> None:
        super().__init__(failure)
        self.failure = failure
        self.doubtful = doubtful


class LoadFailed(Exception):
    """The dynamic loader's own words."""


@dataclass
class Conduct:
    """What an SDK did that it should not have (7.4.2, 7.4.3, 7.4.5)."""

    stdout: bytes = b""
    stderr: bytes = b""
    read_stdin: bool = False
    attempts: Counter[Attempt] = field(default_factory=Counter)


class Host:
    """Loads the first of `libraries`, and may read the others. `search_path` holds the folders
    where the loader looks for them, the vendor's own first.
    """

    def __init__(
        self,
        libraries: list[Path],
        search_path: list[Path],
        limits: Limits,
        arena: int,
        conduct: Conduct,
        functions: Sequence[str],
    ) -> None:
        self._functions = tuple(functions)
        self._limits, self.conduct = limits, conduct
        self._token = os.urandom(16)
        self._warden: Warden | None = None
        self._last_words = b""
        self.confinement = Confinement()
        self._closing = contextlib.ExitStack()
        try:
            self._spawn(search_path, arena)
            self._load(libraries, search_path)
        except BaseException:
            self.close()
            raise

    def _spawn(self, search_path: list[Path], arena: int) -> None:
        fill_standard_descriptors()
        self._channel, far_end = socket.socketpair()
        self._closing.enter_context(self._channel)
        # Input with something in it: the position shows whether it was read.
        self._stdin = os.memfd_create("stdin", os.MFD_CLOEXEC | os.MFD_ALLOW_SEALING)
        self._closing.callback(os.close, self._stdin)
        os.pwrite(self._stdin, b"\n", 0)
        fcntl.fcntl(self._stdin, fcntl.F_ADD_SEALS, fcntl.F_SEAL_WRITE | fcntl.F_SEAL_GROW)
        descriptors = (far_end.fileno(), arena)
        folders = [".", "lib", "lib64", *map(str, search_path[1:])]
        with far_end:
            self._process = subprocess.Popen(
                [sys.executable, "-I", "-S", host_main.__file__, *map(str, descriptors)],
                stdin=self._stdin,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                pass_fds=descriptors,
                cwd="/proc",  # No library lies here; see `Server.load`.
                env={"LD_LIBRARY_PATH": ":".join(folders), "LC_ALL": "C"},
                start_new_session=True,
            )
        self._closing.enter_context(self._process)
        self._closing.callback(self._kill)
        # Kept open, as it is read after every call.
        self._status = os.open(f"/proc/{self._process.pid}/status", os.O_RDONLY)
        self._closing.callback(os.close, self._status)
        assert self._process.stdout and self._process.stderr
        self._streams = {
            self._process.stdout.fileno(): "stdout",
            self._process.stderr.fileno(): "stderr",
        }
        self._poll = select.poll()
        for descriptor in (self._channel.fileno(), *self._streams):
            os.set_blocking(descriptor, False)
            self._poll.register(descriptor, select.POLLIN)
        with contextlib.suppress(OSError):  # If memory runs out, the kernel should pick the host.
            Path(f"/proc/{self._process.pid}/oom_score_adj").write_text("1000")

    def _load(self, libraries: list[Path], search_path: list[Path]) -> None:
        readable = confinement.readable_paths(libraries)
        self.send(
            {
                "backend_folder": os.path.dirname(_cffi_backend.__file__),
                "declarations": compiled_declarations(),
                "native": str(native_file("libirex_host.so")),
                "parent": os.getpid(),
                "token": self._token,
                "library": str(libraries[0]),
                "folder": str(search_path[0]),
                "functions": self._functions,
                "readable": list(map(os.fsencode, readable)) if self._limits.confine else None,
                "may_listen": confinement.kernel_can_carry_on(),
            }
        )
        try:
            self._await(select.POLLIN, _START_SECONDS)
            for listener in socket.recv_fds(self._channel, 1, 1)[1]:
                self._closing.callback(os.close, listener)
                self._warden = Warden(listener, self._process.pid, readable)
                self._poll.register(listener, select.POLLIN)
            if report := self.receive(_START_SECONDS):
                self.confinement = confinement.achieved(*struct.unpack("=ii", report))
        except (HostDied, ConnectionError) as error:
            raise IrexError(f"a host process could not be started: {error}") from None
        before = self._mapped_files()
        self.send(None)
        answer = os.fsdecode(self.receive(max(self._limits.call_seconds, _START_SECONDS / 6)))
        if answer.startswith("!"):
            raise LoadFailed(answer[1:])
        self.exports = frozenset(answer[1:].split())
        self.loaded_files = sorted(self._mapped_files() - before)

    def _mapped_files(self) -> set[Path]:
        lines = os.fsdecode(Path(f"/proc/{self._process.pid}/maps").read_bytes()).splitlines()
        return {Path(line[line.index("/") :]) for line in lines if "/" in line}

    @property
    def alive(self) -> bool:
        flags = os.WEXITED | os.WNOHANG | os.WNOWAIT
        return os.waitid(os.P_PID, self._process.pid, flags) is None

    def memory_bytes(self, measure: str = "VmHWM") -> int:
        """Resident memory: VmHWM at its peak, VmRSS or RssAnon now."""
        status = os.pread(self._status, 1 << 16, 0)
        found = re.search(measure.encode() + rb":\s*(\d+) kB", status)
        return int(found[1]) * 1024 if found else 0

    def send(self, message: Any) -> None:
        body = marshal.dumps(message)
        for part in (host_main.LENGTH.pack(len(body)), body):
            pending = memoryview(part)
            while pending:
                try:
                    pending = pending[self._channel.send(pending, socket.MSG_NOSIGNAL) :]
                except BlockingIOError:
                    self._await(select.POLLOUT, _START_SECONDS)
                except ConnectionError:
                    raise HostDied(self._death().failure, doubtful=True) from None

    def receive(
        self, seconds: float, most: int = 1 << 16, progress: Callable[[], int] = int
    ) -> bytes:
        """The next answer. The time limit starts again whenever `progress` changes."""
        frame = self._read(host_main.FRAME.size, seconds, progress)
        token, size = host_main.FRAME.unpack(frame)
        if token != self._token or size > most:
            raise HostDied(Failure(CRASH, "it wrote into the host's channel"))
        payload = self._read(size, _START_SECONDS, int)
        self._check_memory()
        self._note_streams()
        return payload

    def _read(self, size: int, seconds: float, progress: Callable[[], int]) -> bytes:
        content = bytearray(size)
        pending = memoryview(content)
        while pending:
            try:
                count = self._channel.recv_into(pending)
            except BlockingIOError:
                self._await(select.POLLIN, seconds, progress)
                continue
            except ConnectionError:
                count = 0
            if not count:
                raise self._death()
            pending = pending[count:]
        return bytes(content)

    def _await(self, event: int, seconds: float, progress: Callable[[], int] = int) -> None:
        """Wait for the channel, meanwhile serving the host's streams and watching its limits."""
        self._poll.modify(self._channel, event)
        waited, mark, last = 0.0, progress(), time.monotonic()
        while True:
            ready = dict(self._poll.poll(_TICK_SECONDS * 1000))
            if self._channel.fileno() in ready:
                return
            self._serve(ready)
            now = time.monotonic()
            # A long gap means that this process was stopped, and perhaps the host with it.
            waited, last = waited + min(now - last, 10 * _TICK_SECONDS), now
            if mark != (mark := progress()):
                waited = 0.0
            self._check_memory()
            dead = not self.alive
            # It may have answered this call since the last look, and died in the next.
            if (dead or waited > seconds) and self._channel.fileno() in dict(self._poll.poll(0)):
                return
            if dead:
                raise self._death()
            if waited > seconds:
                raise HostDied(Failure(TIMEOUT, f"no return within {seconds:g} s"))

    def _serve(self, ready: dict[int, int]) -> None:
        for descriptor, events in ready.items():
            if not events & select.POLLIN:
                self._poll.unregister(descriptor)
            elif descriptor in self._streams:
                self._drain(descriptor)
            elif self._warden and (attempt := self._warden.rule()):
                attempts = self.conduct.attempts
                if attempt in attempts or len(attempts) < _MOST_ATTEMPTS_KEPT:
                    attempts[attempt] += 1

    def _drain(self, descriptor: int) -> None:
        stream = self._streams[descriptor]
        with contextlib.suppress(BlockingIOError):
            text = os.read(descriptor, 1 << 20)
            setattr(self.conduct, stream, (getattr(self.conduct, stream) + text)[-_KEPT_OUTPUT:])
            if text and stream == "stderr":
                self._last_words = text[-_KEPT_OUTPUT:]

    def _note_streams(self) -> None:
        for descriptor, _ in self._poll.poll(0):
            if descriptor in self._streams:
                self._drain(descriptor)
        if os.lseek(self._stdin, 0, os.SEEK_CUR):
            self.conduct.read_stdin = True
            os.lseek(self._stdin, 0, os.SEEK_SET)

    def _check_memory(self) -> None:
        if self.memory_bytes() > self._limits.memory_mb * 2**20:
            # Earlier calls may have leaked it, or the next call may be under way.
            raise HostDied(Failure(MEMORY, f"over {self._limits.memory_mb:,} MB"), True)

    def _death(self) -> HostDied:
        deadline = time.monotonic() + 2
        while self.alive and time.monotonic() < deadline:
            time.sleep(0.001)
        if self.alive:
            return HostDied(Failure(CRASH, "it closed the host's channel"))
        self._kill()
        self._note_streams()
        status = self._process.wait()
        lines = self._last_words.decode(errors="replace").strip().splitlines()
        said = f"; last said: {lines[-1][:200]}" if lines else ""
        if status >= 0:
            return HostDied(Failure(EXIT, f"status {status}{said}"))
        names = {number.value: number.name for number in signal.Signals}
        cause = names.get(-status, f"signal {-status}")
        return HostDied(Failure(CRASH, cause + said), -status in _FROM_OUTSIDE)

    def _kill(self) -> None:
        if self._process.returncode is None:  # Once reaped, its number may be another's.
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)

    def close(self) -> None:
        self._closing.close()
