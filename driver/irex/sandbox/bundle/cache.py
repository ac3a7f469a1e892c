"""The private copies: one folder for each bundle, named by its hash and shared by all processes."""

import contextlib
import fcntl
import functools
import hashlib
import os
import shutil
import stat
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from irex.errors import InputError, IrexError
from irex.sandbox.bundle import contents
from irex.sandbox.bundle.contents import EXECUTABLE, FOLDER, LINK, Bundle, Entry, Part
from irex.sandbox.machine import MachineFault, fault, faults_named, is_shortage

MOST_BYTES = 10 * 2**30
_DAY = 86_400
_KEPT_DAYS = 30


class Changed(IrexError):
    """A file is no longer what was hashed."""

    def __str__(self) -> str:
        return f"{self.args[0]}: {self.args[1]} changed during the run; run it again"


def folders() -> list[Path]:
    """Where the cache may be. The second serves where the home folder cannot."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    spare = Path(os.environ.get("TMPDIR") or "/tmp", f"irex-copies-{os.getuid()}")
    return [Path(os.path.realpath(f"{home}/irex/copies")), spare.parent.resolve() / spare.name]


def cache_folder() -> Path:
    for folder in folders():
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
            is_ours = folder.lstat().st_uid == os.geteuid() and os.access(folder, os.W_OK)
            if is_ours and not os.statvfs(folder).f_flag & os.ST_NOEXEC:
                return folder
        except OSError as error:
            if is_shortage(error.errno) and folder == folders()[-1]:
                raise fault(folder, error.errno) from None
    raise MachineFault(
        folders()[0],
        "SDKs cannot be copied here and run; set XDG_CACHE_HOME to a folder of your own that "
        "allows programs to run",
    )


def copy_stamp(copy: Path) -> bytes:
    return contents.stamp(copy, links_count=False)


def ensure_copy(name: str, bundle: Bundle) -> tuple[Path, bytes]:
    """The copy and its stamp. One that is missing or damaged is made again."""
    copy = cache_folder() / bundle.key
    with faults_named(copy):
        if not _is_whole(copy, stamp := copy_stamp(copy)):
            with _locked(copy.parent):  # Workers that start together make it once.
                if not _is_whole(copy, stamp := copy_stamp(copy)):
                    _clean(copy.parent)
                    stamp = _make(name, bundle, copy)
    return copy, stamp


def mark_used(copy: Path) -> None:
    with contextlib.suppress(OSError):
        os.utime(copy)


_whole: set[tuple[Path, bytes]] = set()


def _is_whole(copy: Path, stamp: bytes) -> bool:
    """Each process reads a copy through once, and then trusts its stamp."""
    if stamp and (copy, stamp) not in _whole:
        with contextlib.suppress(FileNotFoundError, PermissionError, InputError):
            if contents.digest(contents.entries(copy).items(), folders=True) == copy.name:
                _whole.add((copy, stamp))
    return (copy, stamp) in _whole


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    with open(folder / ".lock", "ab") as file:
        with contextlib.suppress(OSError):  # Without locks, a copy is at worst made twice.
            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def entries_now(name: str, part: Part) -> dict[Path, Entry]:
    """Read a part through, and refuse it unless it is what was hashed."""
    with contextlib.suppress(FileNotFoundError, NotADirectoryError, InputError):
        held = contents.entries(part.source, part.skip)
        if contents.digest(held.items()) == part.digest:
            return held
    raise Changed(name, part.path)


@functools.lru_cache(maxsize=1024)
def confirm(name: str, part: Part, stamp: bytes) -> None:
    """Refuse a part that has this stamp, unless it was only touched."""
    if stamp != part.stamp:
        entries_now(name, part)


def _make(name: str, bundle: Bundle, copy: Path) -> bytes:
    parts = [(part, entries_now(name, part) if part.copied else {}) for part in bundle.parts]
    held = contents.layout(bundle.folder, parts)
    if contents.key_of(held) != bundle.key:
        raise Changed(name, bundle.folder)
    sources = {part.path: part.source for part in bundle.parts}
    with tempfile.TemporaryDirectory(".partial", dir=copy.parent) as scratch:
        new = Path(scratch, "new")
        for path, entry in held.items():
            place = new / contents.in_copy(path)
            if entry == FOLDER:
                place.mkdir()
            elif entry.startswith(LINK):
                place.symlink_to(os.fsdecode(entry.removeprefix(LINK)))
            elif not _copy_file(sources.get(path, path), place, entry):
                raise Changed(name, path)
        stamp = copy_stamp(new)
        with contextlib.suppress(FileNotFoundError):
            copy.rename(Path(scratch, "damaged"))
        new.rename(copy)
    _whole.add((copy, stamp))
    return stamp


def _copy_file(source: Path, place: Path, entry: Entry) -> bool:
    """Whether the bytes that were written are those that were hashed."""
    mode, whole = 0o755 if entry.endswith(EXECUTABLE) else 0o644, hashlib.sha256()
    opener = functools.partial(os.open, mode=mode)
    with open(source, "rb") as original, open(place, "xb", opener=opener) as file:
        while block := original.read(1 << 20):
            whole.update(block)
            file.write(block)
    return entry.startswith(whole.hexdigest().encode())


def _clean(folder: Path) -> None:
    """Remove what is unused for a month, and past `MOST_BYTES` what is unused for a day."""
    total = 0
    with contextlib.suppress(OSError):
        ages = {each: time.time() - each.lstat().st_mtime for each in folder.glob("[!.]*")}
        for each in sorted(ages, key=ages.__getitem__):
            total += _size(each) if max(ages.values()) > _DAY else 0
            unwanted = total > MOST_BYTES or each.suffix == ".partial"
            if ages[each] > _DAY * (1 if unwanted else _KEPT_DAYS):
                shutil.rmtree(each, ignore_errors=True)


def _size(copy: Path) -> int:
    return sum(each.st_size for _, each in contents.walk(copy) if stat.S_ISREG(each.st_mode))
