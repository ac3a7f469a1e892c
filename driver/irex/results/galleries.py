"""The folders that SDKs build to search in. Each is kept in the store under a hash of its files."""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import xxhash

from irex.files import write_error
from irex.results.store import DamagedUnit, Store
from irex.results.units import Gallery

_FOLDER = "galleries"
_whole: dict[Path, object] = {}  # The folders that this process has checked, as they were then.


@contextlib.contextmanager
def building(store: Store) -> Iterator[Path]:
    """An empty folder, which is removed unless it is kept."""
    try:
        store.scratch.mkdir(parents=True, exist_ok=True)
        scratch = tempfile.TemporaryDirectory(dir=store.scratch, ignore_cleanup_errors=True)
        (folder := Path(scratch.name, "gallery")).mkdir()
    except OSError as error:
        raise write_error(store.scratch, error) from None
    with scratch:
        yield folder


def keep(store: Store, folder: Path) -> str:
    """Returns its name."""
    name = _hash(folder)
    kept = store.folder / _FOLDER / name
    if kept.exists() and _hash(kept) != name:
        shutil.rmtree(kept)
    try:
        kept.parent.mkdir(exist_ok=True)
        os.rename(folder, kept)
    except OSError as error:
        if not kept.is_dir():  # Else the same files were kept before.
            raise write_error(kept, error) from None
    return name


def checked(store: Store, name: str) -> Path:
    """The folder of that name. If it is damaged, so may others be, and all such are discarded."""
    if store.once_visible(f"{_FOLDER}/{name}", os.listdir) is not None and _is_whole(store, name):
        return store.folder / _FOLDER / name
    for path in store.folder.glob("gallery/??/[0-9a-f]*"):
        with contextlib.suppress(DamagedUnit):
            kept = store.read(path.relative_to(store.folder).as_posix(), Gallery).folder
            if kept and not _is_whole(store, kept):
                path.unlink(missing_ok=True)
    raise DamagedUnit(f"{store.folder / _FOLDER / name} was damaged; run the campaign again")


def _is_whole(store: Store, name: str) -> bool:
    folder = store.folder / _FOLDER / name
    stamps = [(path, path.stat().st_ctime_ns) for path in _files(folder)]
    if is_whole := _whole.get(folder) == stamps or _hash(folder) == name:
        _whole[folder] = stamps
    return is_whole


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())


def _hash(folder: Path) -> str:
    whole = xxhash.xxh3_128()
    for path in _files(folder):
        whole.update(b"%b\0%d\0" % (os.fsencode(path.relative_to(folder)), path.stat().st_size))
        with open(path, "rb") as file:
            while piece := file.read(1 << 20):
                whole.update(piece)
    return whole.hexdigest()
