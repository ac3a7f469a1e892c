"""Private temporary folders, which do not pile up when their owners are killed."""

import contextlib
import fcntl
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from irex.sandbox.machine import faults_named

_PREFIX = "irex-sandbox-"
_SECONDS_TO_LOCK = 60


def is_plain(path: Path | str) -> bool:
    """Whether it can stand in a search path, or unquoted in a script."""
    return bool(re.fullmatch(r"[\w/.+-]+", str(path), re.ASCII))


@contextlib.contextmanager
def temporary_folder() -> Iterator[Path]:
    """Its path is plain. It is locked while in use, and removed afterwards."""
    with contextlib.ExitStack() as stack:
        with faults_named("the temporary folder"):
            parent = os.path.realpath(tempfile.gettempdir())
            folder = Path(tempfile.mkdtemp("", _PREFIX, parent if is_plain(parent) else "/tmp"))
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            stack.enter_context(_opened(folder, must_lock=False))
        for other in folder.parent.glob(f"{_PREFIX}*"):
            with contextlib.suppress(OSError), _opened(other, must_lock=True):
                if time.time() - other.stat().st_mtime > _SECONDS_TO_LOCK:
                    shutil.rmtree(other)
        yield folder


@contextlib.contextmanager
def _opened(folder: Path, must_lock: bool) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    try:
        # Where there are no locks, a folder is used without one and is never swept away.
        with contextlib.suppress(*(() if must_lock else (OSError,))):
            kind = fcntl.LOCK_EX | fcntl.LOCK_NB if must_lock else fcntl.LOCK_SH
            fcntl.flock(descriptor, kind)
        yield
    finally:
        os.close(descriptor)
