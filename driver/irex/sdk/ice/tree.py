"""A participant's files (ICE 2006, Figure A): finding them, and laying them out for a run."""

import contextlib
import os
import shutil
import stat
from dataclasses import dataclass
from pathlib import Path

from irex.errors import InputError
from irex.sandbox.bundle import Part, contents

WRITABLE = ("output", "temp")
_LARGE_BYTES = 2**20


@dataclass(frozen=True, slots=True)
class Tree:
    """`root` is the tree's folder, or an executable that stands alone. `executable` is in bin."""

    root: Path
    executable: str

    def digest(self, part: Part) -> str:
        """From the part of a bundle that is its root, which leaves out output and temp."""
        if part.entry == contents.FOLDER:
            return part.digest
        return contents.digest([(Path("bin", self.executable), part.entry)])

    def lay_out(self, copy: Path, folder: Path, share: bool, may_link: bool) -> None:
        """From the private copy of its root. With `share`, large files are not copied again.

        They are hard links then, or on another disk and with `may_link`, symbolic ones.
        """
        top = folder if copy.is_dir() else folder / "bin" / self.executable
        top.parent.mkdir(parents=True, exist_ok=True)
        for place, status in contents.walk(copy):
            source, target = copy / place, top / place
            if stat.S_ISDIR(status.st_mode):
                target.mkdir()
            elif stat.S_ISLNK(status.st_mode):
                target.symlink_to(os.readlink(source))
            elif not (
                share and status.st_size >= _LARGE_BYTES and _shared(source, target, may_link)
            ):
                shutil.copy(source, target)
        for name in ("bin", "lib", *WRITABLE):
            if not os.path.lexists(folder / name):
                (folder / name).mkdir()


def _shared(source: Path, target: Path, may_link: bool) -> bool:
    with contextlib.suppress(OSError):
        os.link(source, target)
        return True
    # A program finds its tree from its own real path, so it has to lie there.
    if may_link and not (source.stat().st_mode & stat.S_IXUSR or source.suffix == ".jar"):
        target.symlink_to(source)
    return target.is_symlink()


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
