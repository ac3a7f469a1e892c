"""Ruling on the system calls that a host's filter passes to the driver.

The kernel enforces the rules: Landlock on files, the seccomp filter on all else. Calls come here so
that an attempt can be named, and so that the driver knows which files were opened.
"""

import contextlib
import ctypes
import errno
import fcntl
import os
import re
import struct
from collections.abc import Iterable

from irex.binding import ffi, native
from irex.sandbox.bundle.libraries import is_library_name
from irex.sandbox.bundle.watch import Watch
from irex.sandbox.confinement import Attempt
from irex.sandbox.machine import is_shortage

# struct seccomp_notif and seccomp_notif_resp, with the requests that move them.
_NOTICE, _RECEIVE = struct.Struct("=QIIiIQ6Q"), 0xC0502100
_RULING, _SEND = struct.Struct("=QqiI"), 0xC0182101
_WORKING_FOLDER = -100
# Beside an error's number, a ruling is one of these. A pretended call succeeds and does nothing.
_CARRY_ON, _PRETEND = -1, 0

_GUARDED_BY_LANDLOCK = re.compile(r"creat|rmdir|(mkdir|unlink|rename|link|symlink)(at2?)?")
_SETS_ATTRIBUTES = re.compile(r"f?ch(mod|own)(at)?|utimensat|setxattr")
# Runtimes ask about the machine here and do without an answer, so a refusal is no one's fault.
# What identifies the machine, as a licence check would want, is not among it.
_ASKED_IN_PASSING = re.compile(
    r"/proc/(self|sys(?!/kernel/random/boot_id)|driver|mounts|filesystems|version|loadavg|uptime)\b"
    r"|/sys/(?!firmware|.*\b(net|dmi|block)\b)"
    r"|/dev/(nvidia|dri/|kfd|accel)"
    r"|/(etc|usr/share)/(zoneinfo|locale|os-release|OpenCL|ssl/openssl.cnf|python)"
    r"|/usr/(share|local/share|X11\w*/lib/X11)/fonts"
    r"|/usr/local/lib/python[\d.]+/dist-packages$"
)
# The loader and Python try these names in several places.
_SEARCHED_FOR = re.compile(r"(pyvenv\.cfg|pybuilddir\.txt|\._pth|\.pyc|python\d+\.zip)$")

Ruling = tuple[Attempt | None, int]


class Warden:
    """For one host. `signalled_itself` holds the signals that the host's own code has sent."""

    def __init__(
        self, listener: int, pid: int, readable: Iterable[str], writable: list[str], watch: Watch
    ) -> None:
        self.listener, self._pid, self._watch = listener, pid, watch
        self._writable = tuple(f"{path}/" for path in (*writable, os.devnull))
        self._readable = (*self._writable, *(f"{path.rstrip('/')}/" for path in readable))
        self._has_folder, self._launched = bool(writable), False
        self.signalled_itself: set[int] = set()

    def rule(self) -> Attempt | None:
        """Answer one waiting call. Returns it, if it was refused and is worth naming."""
        notice = bytearray(_NOTICE.size)
        try:
            fcntl.ioctl(self.listener, _RECEIVE, notice)
        except OSError:  # The caller was interrupted, or has died.
            return None
        identifier, thread, _, number, _, _, *arguments = _NOTICE.unpack(notice)
        attempt, ruling = self._judge(thread, number, arguments)
        with contextlib.suppress(OSError):
            answer = _RULING.pack(identifier, 0, -max(ruling, 0), ruling == _CARRY_ON)
            fcntl.ioctl(self.listener, _SEND, answer)
        return attempt

    def _judge(self, thread: int, number: int, arguments: list[int]) -> Ruling:
        description = native().host_describe_call(number)
        if not description:
            return Attempt("other", f"system call {number}"), errno.ENOSYS
        call, topic, place = ffi().string(description).decode().split()
        if call == "execve" and not self._launched:
            self._launched = True  # The launcher becomes the host.
            return None, _CARRY_ON
        if call in ("kill", "tgkill") and self._is_its_own(ctypes.c_int(arguments[0]).value):
            self.signalled_itself.add(arguments[1 if call == "kill" else 2])
            return None, _CARRY_ON
        if self._has_folder and _SETS_ATTRIBUTES.fullmatch(call):
            return None, _PRETEND  # Copying a file sets these, and Landlock does not guard them.
        position = int(place)
        path = _text_at(thread, arguments[position]) if position >= 0 else ""
        if topic != "file" or position < 0:
            return Attempt(topic, call, path), errno.EACCES
        start = arguments[position - 1] if re.search(r"(?<!cre)at2?$", call) else _WORKING_FOLDER
        whole = self._whole(thread, ctypes.c_int(start).value, path)
        if call in ("open", "openat"):
            flags = arguments[position + 1]
            if not flags & (os.O_ACCMODE | os.O_CREAT | os.O_TRUNC):
                # A path that cannot be seen from here is left to Landlock.
                return self._reading(call, whole) if path else (None, _CARRY_ON)
            # Before its third version, Landlock let a file be emptied that was opened to be read.
            guarded = bool(flags & os.O_ACCMODE or not flags & os.O_TRUNC)
            real = self._real(whole)
        else:
            guarded = bool(_GUARDED_BY_LANDLOCK.fullmatch(call))
            real = os.path.join(self._real(os.path.dirname(whole)), os.path.basename(whole))
        if guarded and f"{real}/".startswith(self._writable):
            return None, _CARRY_ON
        if call.startswith("mkdir") and os.path.isdir(real):
            return None, errno.EEXIST  # As `mkdir -p` does on its way down.
        return Attempt(topic, call, self._watch.original(real)), errno.EACCES

    def _reading(self, call: str, whole: str) -> Ruling:
        real = self._real(whole)
        original = self._watch.original(real)
        if original != real and os.path.exists(real):
            return None, _CARRY_ON
        if f"{original}/".startswith(self._readable):
            self._watch.opened(real)
            return None, _CARRY_ON
        exists = os.path.exists(original)
        searched = not exists and (is_library_name(whole) or _SEARCHED_FOR.search(whole))
        ruling = errno.EACCES if exists else errno.ENOENT
        if searched or _ASKED_IN_PASSING.match(real):
            return None, ruling
        listable = exists and not original.startswith(("/proc/", "/sys/", "/dev/"))
        return Attempt("file", call, original, original if listable else ""), ruling

    def _whole(self, thread: int, start: int, path: str) -> str:
        folder = "cwd" if start == _WORKING_FOLDER else f"fd/{start}"
        path = re.sub(r"^/proc/(thread-)?self\b", f"/proc/{self._pid}", path)
        return os.path.join(f"/proc/{thread}/{folder}", path)

    def _real(self, path: str) -> str:
        return re.sub(rf"^/proc/{self._pid}\b", "/proc/self", os.path.realpath(path))

    def _is_its_own(self, process: int) -> bool:
        try:
            return process in (0, -self._pid) or (process > 0 and os.getpgid(process) == self._pid)
        except OSError:
            return False


def _text_at(thread: int, address: int) -> str:
    try:
        with open(f"/proc/{thread}/mem", "rb", buffering=0) as memory:
            return os.fsdecode(os.pread(memory.fileno(), 4096, address).split(b"\0")[0])
    except OverflowError:
        return ""
    except OSError as error:
        if is_shortage(error.errno) and error.errno != errno.EIO:  # That is a bad address.
            raise
        return ""
