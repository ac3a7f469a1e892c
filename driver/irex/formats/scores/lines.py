"""The lines of a text file of any size, packed or not, as people save it."""

import bz2
import codecs
import contextlib
import gzip
import lzma
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from irex.errors import InputError, warn
from irex.formats.text.decoding import decode_legacy, marked_encoding

MAX_LINE_BYTES = 16 * 2**20
CHUNK_BYTES = 2 * 2**20

_PACKED: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
EMPTY_CELL = '""'  # How a row of one column is written when that is empty.
Texts = Any  # A pyarrow array of strings.


class Lines(NamedTuple):
    texts: Texts
    numbers: NDArray[np.int64]

    def where(self, keep: NDArray[np.bool_]) -> "Lines":
        return self if keep.all() else Lines(self.texts.filter(keep), self.numbers[keep])


def read_lines(path: Path) -> Iterator[Lines]:
    """Runs of whole lines with their numbers, in bounded memory. Blank rows are left out."""
    first, legacy = 1, False
    for chunk in _whole_lines(path):
        if b"\0" in chunk:
            raise InputError(
                f"{path}: not text, Parquet, .npy or a BEE matrix; "
                "from a spreadsheet, save it as CSV"
            )
        try:
            text = decode_legacy(chunk) if legacy else chunk.decode()
        except UnicodeDecodeError as error:
            line = first + chunk.count(b"\n", 0, error.start)
            warn(f"{path}, line {line}: not UTF-8, so the file is read as Windows-1252")
            text, legacy = decode_legacy(chunk), True
        # Files that were joined keep their byte-order marks; DOS ends a file with 0x1A.
        texts = pc.split_pattern(pa.array([text.replace("\ufeff", "").rstrip("\x1a")]), "\n").values
        filled = pc.binary_length(pc.utf8_ltrim(texts, ' \t,;|"\xa0')).to_numpy() > 0
        filled |= np.asarray(pc.equal(texts, EMPTY_CELL))
        if filled.any():
            yield Lines(texts, np.arange(first, first + len(texts))).where(filled)
        first += len(texts) - 1


def _whole_lines(path: Path) -> Iterator[bytes]:
    rest, line = b"", 1
    for piece in _utf8(path):
        content = rest + piece
        # A final CR may be half of a CRLF.
        end = max(content.rfind(b"\n"), content.rfind(b"\r", 0, -1)) + 1
        whole, rest = content[:end], content[end:]
        if b"\r" in whole:
            whole = whole.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if max(whole.find(b"\n"), len(rest)) > MAX_LINE_BYTES:
            raise InputError(
                f"{path}, line {line}: longer than the limit of {MAX_LINE_BYTES:,} bytes"
            )
        line += whole.count(b"\n")
        yield whole
    yield rest.rstrip(b"\r")


def _utf8(path: Path) -> Iterator[bytes]:
    """The unpacked bytes, with UTF-16 and UTF-32 turned into UTF-8."""
    encoding = None
    try:
        with contextlib.ExitStack() as stack:
            file = stack.enter_context(open(path, "rb"))
            head = file.peek(8)
            for magic, unpack in _PACKED.items():
                if head.startswith(magic):
                    file = stack.enter_context(unpack(file))
            piece = file.read(max(CHUNK_BYTES, 2000))
            encoding = marked_encoding(piece)
            decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
            while piece:
                yield decoder.decode(piece).encode() if decoder else piece
                piece = file.read(CHUNK_BYTES)
            if decoder:
                decoder.decode(b"", final=True)
    except UnicodeError:
        raise InputError(f"{path}: not valid {encoding} text") from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or f"damaged or cut short ({error})"
        raise InputError(f"{path}: cannot be read: {cause}") from None
