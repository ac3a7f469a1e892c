"""For hosts and programs alike: the signals that end a process, and the memory of a family."""

import contextlib
import errno
import resource
import signal

import psutil  # type: ignore[import-untyped, unused-ignore]

from irex.sandbox.machine import MachineFault, fault

FROM_OUTSIDE = (signal.SIGKILL, signal.SIGTERM, signal.SIGHUP, signal.SIGINT)


def signal_name(number: int) -> str:
    return {each.value: each.name for each in signal.Signals}.get(number, f"signal {number}")


def check_signal(name: str, number: int) -> None:
    """Two signals enforce the machine's own limits."""
    if number == signal.SIGXFSZ and _is_limited(resource.RLIMIT_FSIZE):
        raise fault(name, errno.EFBIG)
    if number == signal.SIGXCPU and _is_limited(resource.RLIMIT_CPU):
        raise MachineFault(name, "a process reached the limit on processor time (ulimit -t)")


def _is_limited(which: int) -> bool:
    return resource.getrlimit(which)[0] != resource.RLIM_INFINITY


def killed_again(name: str, cause: object) -> MachineFault:
    return MachineFault(
        name, f"it was killed twice in the same work, {cause}, as happens when memory runs out"
    )


def family_uses_more(parent: int, most: int, itself: bool) -> bool:
    """Sharing out the pages that processes have in common is slow, so it comes second."""
    resident = {}
    with contextlib.suppress(psutil.Error):
        first = psutil.Process(parent)
        for process in [first] * itself + first.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                resident[process] = process.memory_info().rss
    if sum(resident.values()) > most:
        for process in resident:
            with contextlib.suppress(psutil.Error):
                resident[process] = process.memory_full_info().pss
    return bool(sum(resident.values()) > most)
