"""What a bundle consists of, and its hashes."""

import fnmatch
import hashlib
import os
import stat
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from irex.errors import InputError

# What lies at a place: FOLDER, LINK and its target, or a file's SHA-256 and perhaps EXECUTABLE.
Entry = bytes
FOLDER, LINK, EXECUTABLE = b"folder", b"link ", b" x"


@dataclass(frozen=True, slots=True)
class Part:
    """One file, link or folder of a `Bundle`, with its hash.

    A folder is without what matches `skip`. No folder above `path` is a link.

    `source` is where it is read from: `path`, unless the driver made it. `digest` is of names,
    contents, links and execute permissions. A file also has its `entry`.
    """

    path: Path
    source: Path
    copied: bool
    skip: tuple[str, ...]
    digest: str
    entry: Entry
    stamp: bytes = field(compare=False)

    @property
    def sha256(self) -> str:
        """The hash of a file's content alone."""
        return self.entry.removesuffix(EXECUTABLE).decode()


@dataclass(frozen=True, slots=True)
class Bundle:
    """An SDK's code and all that it may read, with their hashes, from `gather`.

    It is small, and can be sent to other processes. `read` is what the user listed, and where its
    links lead. `key` names the private copy.
    """

    folder: Path
    parts: tuple[Part, ...]
    read: tuple[Path, ...]
    key: str

    @property
    def digest(self) -> str:
        """A hash of all that may be read. It is the same wherever the bundle lies."""
        return self.digest_of(self.parts)

    def digest_of(self, parts: Iterable[Part]) -> str:
        """Such a hash of just these parts."""

        def name(path: Path) -> Path:
            inside = path.is_relative_to(self.folder)
            return path.relative_to(self.folder) if inside else Path("..", path.name)

        return digest(sorted((name(part.path), part.digest.encode()) for part in parts))

    def part(self, path: Path) -> Part:
        """The part that has this path."""
        return next(part for part in self.parts if part.path == path)


def walk(top: Path, skip: Sequence[str] = ()) -> Iterator[tuple[str, os.stat_result]]:
    """It, as ".", and all below it, in a fixed order, following no link."""
    pending = ["."]
    while pending:
        place = pending.pop()
        path = top if place == "." else f"{top}/{place}"
        yield place, (status := os.lstat(path))
        if stat.S_ISDIR(status.st_mode):
            prefix = "" if place == "." else f"{place}/"
            below = (prefix + name for name in sorted(os.listdir(path), reverse=True))
            pending += (p for p in below if not any(fnmatch.fnmatchcase(p, s) for s in skip))


def entries(top: Path, skip: Sequence[str] = ()) -> dict[Path, Entry]:
    return {Path(place): _entry(top / place, status.st_mode) for place, status in walk(top, skip)}


def _entry(path: Path, mode: int) -> Entry:
    if stat.S_ISDIR(mode):
        return FOLDER
    if stat.S_ISLNK(mode):
        return LINK + os.fsencode(os.readlink(path))
    if not stat.S_ISREG(mode):
        raise InputError(f"{path} is a device, a pipe or a socket; remove it")
    return file_sha256(path).encode() + (EXECUTABLE if mode & stat.S_IXUSR else b"")


def file_sha256(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(found: Iterable[tuple[Path, Entry]], folders: bool = False) -> str:
    """Stored results are found by this hash, so its recipe must not change."""
    lines = (b"%b\0%b\0" % (os.fsencode(p), e) for p, e in found if folders or e != FOLDER)
    return hashlib.sha256(b"".join(lines)).hexdigest()


def stamp(top: Path, skip: Sequence[str] = (), links_count: bool = True) -> bytes:
    """Quick to take, and different after any writing. Empty if something is missing.

    A new hard link alters a file's change time, which is why that can be left out.
    """
    whole = hashlib.sha256()
    try:
        for place, each in walk(top, skip):
            facts = each.st_ino, each.st_size, each.st_mtime_ns, links_count and each.st_ctime_ns
            whole.update(repr((place, each.st_mode, stat.S_ISDIR(each.st_mode) or facts)).encode())
    except (FileNotFoundError, NotADirectoryError):
        return b""
    return whole.digest()


def in_copy(path: Path) -> Path:
    """A copy repeats the whole path, so that every file keeps its place beside the others."""
    return path.relative_to("/")


def layout(folder: Path, parts: Sequence[tuple[Part, dict[Path, Entry]]]) -> dict[Path, Entry]:
    """What the copy holds, by the original paths, in the order of `walk`."""
    found = {part.path / p: e for part, held in parts if part.copied for p, e in held.items()}
    for path in [path for path, entry in found.items() if entry.startswith(LINK)]:
        target = Path(os.path.realpath(path))
        if target in found or target.is_relative_to(folder):
            target = Path(os.path.relpath(target, path.parent))
        found[path] = LINK + os.fsencode(target)
    for path in [folder / "any", *(part.path for part, _ in parts if part.copied)]:
        found |= dict.fromkeys(path.parents, FOLDER)
    # What is read where it lies can be reached from the copy as well.
    for path in sorted(part.path for part, _ in parts if not part.copied):
        if path not in found and all(found.get(each, FOLDER) == FOLDER for each in path.parents):
            found |= dict.fromkeys(path.parents, FOLDER) | {path: LINK + os.fsencode(path)}
    return dict(sorted(found.items()))


def key_of(held: dict[Path, Entry]) -> str:
    return digest(((in_copy(path), entry) for path, entry in held.items()), folders=True)
