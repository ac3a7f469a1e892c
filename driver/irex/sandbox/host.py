"""One host process: talking to it under limits, and saying how it died.

A host is any program that speaks this protocol, as channel.h does for C and guest.py for Python.
It reads a random token, and gives an empty answer before any code of the vendor's runs. From then
on it reads requests, each `guest.REQUEST` and its bytes, and gives any number of answers to each,
each `guest.ANSWER` and its bytes. What the bytes mean is the adapter's business.
"""

import contextlib
import errno
import fcntl
import os
import re
import select
import socket
import struct
import time
from collections.abc import Callable
from pathlib import Path

from irex.errors import IrexError
from irex.files import fill_standard_descriptors
from irex.sandbox import guest
from irex.sandbox.arena import Arena
from irex.sandbox.bundle.watch import Watch
from irex.sandbox.confinement import Conduct, Confinement, achieved, system_paths
from irex.sandbox.launch import Launch, kill, spawn, with_own_folder
from irex.sandbox.limits import CRASH, EXIT, MEMORY, TIMEOUT, Failure, Limits
from irex.sandbox.machine import Vigil, fault, faults_named
from irex.sandbox.processes import FROM_OUTSIDE, check_signal, family_uses_more, signal_name
from irex.sandbox.warden import Warden

_TICK_SECONDS = 0.05
_START_SECONDS = 60.0
_KEPT_OUTPUT = 2000
_MOST_ATTEMPTS_KEPT = 1000
_CONFINED = struct.Struct("=ii")


class HostDied(Exception):
    """`doubtful` when the call in progress may be innocent, and deserves a try in a fresh host.

    `killed` when the cause was a signal that the host did not send itself.
    """

    def __init__(self, failure: Failure, doubtful: bool = False, killed: bool = False) -> None:
        super().__init__(failure)
        self.failure, self.doubtful, self.killed = failure, doubtful or killed, killed


class Host:
    """Started by a `Supervisor`. When it is made, the host has given its first answer."""

    def __init__(
        self,
        name: str,
        launch: Launch,
        limits: Limits,
        watch: Watch,
        arena: Arena,
        conduct: Conduct,
    ) -> None:
        self._name, self._limits, self._arena, self.conduct = name, limits, arena, conduct
        self._watch, self._token = watch, os.urandom(guest.TOKEN_BYTES)
        self._may_fork, self._family_seen = launch.may_fork, 0.0
        self._warden: Warden | None = None
        self._last_words = b""
        self.confinement = Confinement()
        self._closing = contextlib.ExitStack()
        try:
            with faults_named(f"{name}: starting a host"):
                self._start(with_own_folder(launch, self._closing))
        except BaseException:
            self.close()
            raise

    def _start(self, launch: Launch) -> None:
        watch = self._watch
        self._vigil = Vigil(self._name, self._limits.memory_mb, launch.writable)
        given = (launch.command[0], *launch.readable)
        readable = [*map(os.path.realpath, given), *watch.readable(), *system_paths()]
        self._spawn(launch, readable if self._limits.confine else None)
        try:
            self._await(select.POLLIN, _START_SECONDS)
            report, listeners, flags, _ = socket.recv_fds(self._channel, _CONFINED.size, 1)
            for listener in listeners:
                self._closing.callback(os.close, listener)
                writable = list(map(os.path.realpath, launch.writable))
                self._warden = Warden(listener, self.pid, readable, writable, watch)
                self._poll.register(listener, select.POLLIN)
            if flags & socket.MSG_CTRUNC:
                raise OSError(errno.EMFILE, "")
            if not report:
                raise self._death()
            if self._limits.confine:
                self.confinement = achieved(*_CONFINED.unpack(report))
            if not self._warden:
                watch.opened("/")
            self._write(self._token)
            self.receive(_START_SECONDS, 0)
        except (HostDied, ConnectionError) as error:
            if isinstance(error, HostDied) and error.killed:
                raise
            self.check_machine()
            blocked = "".join(f"; blocked, {each}" for each in list(self.conduct.attempts)[:5])
            raise IrexError(f"{self._name}: a host did not start: {error}{blocked}") from None

    def _spawn(self, launch: Launch, readable: list[str] | None) -> None:
        fill_standard_descriptors()
        self._channel, far_end = socket.socketpair()
        self._closing.enter_context(self._channel)
        with far_end:
            # Input with something in it: the position shows whether it was read.
            self._stdin = os.memfd_create("stdin", os.MFD_CLOEXEC | os.MFD_ALLOW_SEALING)
            self._closing.callback(os.close, self._stdin)
            os.pwrite(self._stdin, b"\n", 0)
            fcntl.fcntl(self._stdin, fcntl.F_ADD_SEALS, fcntl.F_SEAL_WRITE | fcntl.F_SEAL_GROW)
            arena = self._arena.descriptor
            self._process = spawn(launch, readable, far_end, arena, self._stdin, self._closing)
        self.pid = self._process.pid
        # Kept open, as it is read after every call.
        self._status = os.open(f"/proc/{self.pid}/status", os.O_RDONLY)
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

    def mapped_files(self) -> set[Path]:
        lines = os.fsdecode(Path(f"/proc/{self.pid}/maps").read_bytes()).split("\n")
        return {
            Path(line[line.index("/") :].replace("\\012", "\n")) for line in lines if "/" in line
        }

    @property
    def alive(self) -> bool:
        flags = os.WEXITED | os.WNOHANG | os.WNOWAIT
        return self._process.returncode is None and os.waitid(os.P_PID, self.pid, flags) is None

    def memory_bytes(self, measure: str = "VmHWM") -> int:
        """Resident memory: VmHWM at its peak, VmRSS or RssAnon now."""
        status = os.pread(self._status, 1 << 16, 0)
        found = re.search(measure.encode() + rb":\s*(\d+) kB", status)
        return int(found[1]) * 1024 if found else 0

    def check_machine(self) -> None:
        """Raise an IrexError if the machine may be why a call in this host failed."""
        self._vigil.check(self._last_words)

    def check_disk(self) -> None:
        """Raise an IrexError if its disk was full, even though its work seemed to succeed."""
        self._vigil.check_disk()

    def send(self, request: bytes) -> None:
        self._write(guest.REQUEST.pack(len(request), self._arena.size) + request)

    def _write(self, content: bytes) -> None:
        pending = memoryview(content)
        while pending:
            try:
                pending = pending[self._channel.send(pending, socket.MSG_NOSIGNAL) :]
            except BlockingIOError:
                self._await(select.POLLOUT, _START_SECONDS)
            except ConnectionError:
                death = self._death()
                raise HostDied(death.failure, True, death.killed) from None

    def receive(
        self, seconds: float, most: int = 1 << 16, progress: Callable[[], int] = int
    ) -> bytes:
        """The next answer, of at most `most` bytes. The time starts again if `progress` changes."""
        token, size = guest.ANSWER.unpack(self._read(guest.ANSWER.size, seconds, progress))
        if token != self._token or size > most:
            raise HostDied(Failure(CRASH, "it wrote into the host's channel"))
        if size < 0:
            raise fault(f"the host of {self._name}", -size)
        payload = self._read(size, _START_SECONDS, int)
        self._check_memory()
        self._note_streams()
        return payload

    def end(self, request: bytes, seconds: float) -> None:
        """Send a request on which the host exits. Raises HostDied unless its status is 0."""
        self.send(request)
        try:
            self.receive(seconds, -1)
        except HostDied:
            self._note_streams()
            if self._process.returncode != 0:
                raise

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
            self._vigil.look()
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
        most = self._limits.memory_mb * 2**20 + self._arena.size  # The driver filled the arena.
        over = self.memory_bytes() > most
        # Finding a process's children is slow.
        if self._may_fork and (now := time.monotonic()) - self._family_seen > 10 * _TICK_SECONDS:
            self._family_seen = now
            over = over or family_uses_more(self.pid, most, itself=True)
        if over:
            # Earlier calls may have leaked it, or the next call may be under way.
            raise HostDied(Failure(MEMORY, f"over {self._limits.memory_mb:,} MB"), True)

    def _death(self) -> HostDied:
        deadline = time.monotonic() + 2
        while self.alive and time.monotonic() < deadline:
            time.sleep(0.001)
        if self.alive:
            return HostDied(Failure(CRASH, "it closed the host's channel"))
        kill(self._process)
        self._note_streams()
        status = self._process.wait()
        lines = self._watch.reworded(self._last_words.decode(errors="replace")).strip().splitlines()
        said = f"; last said: {lines[-1][:200]}" if lines else ""
        if status >= 0:
            return HostDied(Failure(EXIT, f"status {status}{said}"))
        check_signal(self._name, -status)
        # Without a warden the sender is unknown, but programs seldom use SIGKILL on themselves.
        own = self._warden.signalled_itself if self._warden else set(FROM_OUTSIDE[1:])
        doubtful = -status in FROM_OUTSIDE
        failure = Failure(CRASH, signal_name(-status) + said)
        return HostDied(failure, doubtful, doubtful and -status not in own)

    def close(self) -> None:
        self._closing.close()
