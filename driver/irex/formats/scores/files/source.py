"""A file as it was given: perhaps a pipe, packed, or in an archive. Its kind is in its bytes."""

import bz2
import contextlib
import gzip
import lzma
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, Any

from irex.errors import InputError
from irex.formats.ice.matrix import is_bee_matrix

_PACKED: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_KINDS = {
    "parquet": rb"PAR1",
    "npy": rb"\x93NUMPY",
    "hdf5": rb"(.{512})?\x89HDF\r\n",  # MATLAB 7.3 puts its own header first.
    "mat": rb"MATLAB 5\.0 MAT|.{124}(\0\x01IM|\x01\0MI)",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb".{257}ustar[\0 ][0 ]",
}
_SAVE = "save the scores as CSV"
_NOT_READ = {
    rb"(\xef\xbb\xbf)?\s*(<!(?i:doctype html)|<html)": f"an HTML page; {_SAVE}",
    rb"(\xef\xbb\xbf)?<\?xml": "XML, which holds no scores; give sigsets as --target and --query",
    rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*([{\["]|-?[0-9.e-]+\s*,))': f"JSON; {_SAVE}",
    rb"\xd0\xcf\x11\xe0": "an Excel 97 workbook, or one with a password; save it as .xlsx or CSV",
    rb"\x80[\x02-\x05][\x95\]}(c]": f"a Python pickle, which is unsafe to open; {_SAVE} or .npy",
    rb"ARROW1|FEA1": "an Arrow or Feather file; save it as Parquet",
    rb"SQLite format 3": f"an SQLite database; {_SAVE}",
    rb"RD[XA][23]\n|X\n\0\0\0": f"an R data file; {_SAVE}",
    rb"\$FL[23]@|<stata_dta>": f"an SPSS or Stata file; {_SAVE}",
    rb"# Created by Octave": "Octave's own text; save it with save -v7",
    rb"\0{4}.{8}\0{4}.\0\0\0[A-Za-z]": "a MATLAB 4 file; save it with save -v7",
    rb"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it first",
    rb"\x04\x22\x4d\x18": "packed with LZ4; unpack it first",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7-Zip or RAR archive; unpack it first",
    rb"%PDF-": f"a PDF document; {_SAVE}",
    rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*|GIF8[79]a": "an image, not a score file",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file with git lfs pull",
}
_MOST_WRAPPINGS = 4
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)


@dataclass(frozen=True, slots=True)
class Source:
    """`stored` holds the content of `path`, and can be read again. Only text stays packed."""

    path: Path
    stored: Path
    kind: str = "text"
    member: str = ""
    unpack: Callable[[Any], Any] | None = None

    @contextlib.contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with _reading(self.path), open(self.stored, "rb") as file:
            yield self.unpack(file) if self.unpack else file

    def form(self, kind: str) -> str:
        return f"{kind} in {self.member}" if self.member else kind


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or f"damaged or cut short ({error})"
        raise InputError(f"{path}: cannot be read: {cause}") from None


def open_source(path: Path, stack: contextlib.ExitStack) -> Source:
    """What has to be copied is kept in temporary files until `stack` closes."""

    def copied(file: IO[bytes], member: str) -> Source:
        copy = stack.enter_context(tempfile.NamedTemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(file, copy)
        copy.flush()
        return Source(path, Path(copy.name), member=member)

    source = Source(path, path)
    with _reading(path):
        if path.is_fifo() or path.is_socket():
            with source.open() as file:
                source = copied(file, "")
        for _ in range(2 * _MOST_WRAPPINGS):
            with source.open() as file:
                head = file.read(1024)
            unpack = _matching(_PACKED, head)
            kind = next((kind for kind, start in _KINDS.items() if _starts(start, head)), None)
            kind = "bee" if is_bee_matrix(head[:64]) else kind
            if source.unpack and (kind or unpack):
                with source.open() as file:
                    source = copied(file, source.member)
            elif unpack:
                source = replace(source, unpack=unpack)
            elif kind == "zip" and (inner := _zipped_kind(source)):
                return replace(source, kind=inner)
            elif kind in ("zip", "tar"):
                with _only_member(source, kind) as (name, file):
                    source = copied(file, name)
            elif not kind and (what := _matching(_NOT_READ, head)):
                raise InputError(f"{path}: this is {what}")
            else:
                return replace(source, kind=kind or "text")
    raise InputError(f"{path}: packed more than {_MOST_WRAPPINGS} times over; unpack it first")


def _starts(pattern: bytes, head: bytes) -> bool:
    return re.match(pattern, head, re.DOTALL) is not None


def _matching(known: dict[bytes, Any], head: bytes) -> Any:
    return next((value for start, value in known.items() if _starts(start, head)), None)


def _zipped_kind(source: Source) -> str | None:
    """Several formats are a zip file of parts."""
    with zipfile.ZipFile(source.stored) as archive:
        names = archive.namelist()
    if "xl/workbook.xml" in names:
        return "xlsx"
    for part, what in (
        ("content.xml", "an OpenDocument file; save it as .xlsx or CSV"),
        ("xl/workbook.bin", "a binary Excel workbook; save it as .xlsx or CSV"),
        ("word/document.xml", f"a Word document; {_SAVE}"),
        ("data.pkl", f"a PyTorch pickle, which is unsafe to open; {_SAVE} or .npy"),
    ):
        if any(name == part or name.endswith(f"/{part}") for name in names):
            raise InputError(f"{source.path}: this is {what}")
    return "npz" if names and all(name.endswith(".npy") for name in names) else None


@contextlib.contextmanager
def _only_member(source: Source, kind: str) -> Iterator[tuple[str, IO[bytes]]]:
    """Its name is only ever shown. The hidden files that macOS adds do not count."""
    archive: Any
    with (
        zipfile.ZipFile(source.stored) if kind == "zip" else tarfile.open(source.stored) as archive
    ):
        if kind == "zip":
            members = {each.filename: each for each in archive.infolist() if not each.is_dir()}
        else:
            members = {each.name: each for each in archive if each.isfile()}
        names = [name for name in members if not PurePosixPath(name).name.startswith(".")]
        if len(names) != 1:
            raise InputError(
                f"{source.path}: a {kind} archive of {len(names):,} files "
                f"({', '.join(names)[:200]}); unpack it, and name the score files"
            )
        try:
            file = (archive.open if kind == "zip" else archive.extractfile)(members[names[0]])
        except RuntimeError:
            raise InputError(
                f"{source.path}: the archive has a password or an unusual packing; unpack it first"
            ) from None
        yield names[0], file
