"""A participant's files (ICE 2006, Figure A): finding, hashing and copying them."""

import hashlib
import os
import shutil
import stat
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from irex.errors import InputError

WRITABLE = ("output", "temp")


@dataclass(frozen=True, slots=True)
class Tree:
    """`root` is the tree's folder, or an executable that stands alone. `executable` is in bin."""

    root: Path
    executable: str

    def files(self) -> Iterator[tuple[Path, Path]]:
        """Each place in the tree, and what lies there. The content of output and temp is not."""
        if not self.root.is_dir():
            yield Path("bin", self.executable), self.root
            return
        for member in sorted(self.root.iterdir()):
            if member.name not in WRITABLE:
                yield from ((path.relative_to(self.root), path) for path in walk(member))

    def copy_to(self, folder: Path) -> None:
        """Links stay links, so that none brings in a file that the participant may not read."""
        for name in ("bin", "lib", *WRITABLE):
            (folder / name).mkdir(parents=True)
        for place, source in self.files():
            if source.is_symlink():
                target = Path(os.path.realpath(source))
                if target.is_relative_to(self.root):
                    target = Path(os.path.relpath(target, source.parent))
                if (folder / place).is_dir():
                    (folder / place).rmdir()
                (folder / place).symlink_to(target)
            elif source.is_dir():
                (folder / place).mkdir(exist_ok=True)
            else:
                shutil.copy(source, folder / place)


def find_tree(path: Path) -> Tree:
    """From a tree, an executable in a tree's bin, or an executable alone."""
    if path.is_dir():
        root = path.resolve()
        names = sorted(file.name for file in root.glob("bin/*") if _is_executable(file))
        if path.name in names or len(names) == 1:
            return Tree(root, path.name if path.name in names else names[0])
        if not names:
            raise InputError(f"{path} has no executable in bin; is its execute permission set?")
        raise InputError(f"{path} has several executables, {', '.join(names)}; name one of them")
    if not path.exists():
        raise InputError(f"{path} does not exist; expected an ICE executable or its tree")
    if not _is_executable(path):
        raise InputError(f"{path} is not an executable file; is its execute permission set?")
    root = path.parent.parent
    if path.parent.name == "bin" and any((root / name).is_dir() for name in WRITABLE):
        return Tree(root.resolve(), path.name)
    return Tree(path.resolve(), path.name)


def _is_executable(path: Path) -> bool:
    return path.is_file() and os.access(path, os.X_OK)


def walk(path: Path) -> Iterator[Path]:
    """It and all below it, in a fixed order, following no link."""
    yield path
    if path.is_dir() and not path.is_symlink():
        for child in sorted(path.iterdir()):
            yield from walk(child)


def content_digest(files: Iterator[tuple[Path, Path]]) -> str:
    """Of names, contents, links and execute permissions; not of dates or where they lie."""
    whole = hashlib.sha256()
    for place, path in files:
        mode = path.lstat().st_mode
        if stat.S_ISDIR(mode):
            continue
        if stat.S_ISLNK(mode):
            content = b"link " + os.fsencode(os.readlink(path))
        elif stat.S_ISREG(mode):
            with open(path, "rb") as file:
                content = hashlib.file_digest(file, "sha256").hexdigest().encode()
            content += b" x" if mode & stat.S_IXUSR else b""
        else:
            raise InputError(f"{path} is a device, a pipe or a socket; remove it")
        whole.update(b"%b\0%b\0" % (os.fsencode(place), content))
    return whole.hexdigest()
