"""The lines of a text file of any size, as people save it."""

import codecs
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from irex.errors import InputError, warn
from irex.formats.scores.files.source import Source
from irex.formats.scores.table import Texts
from irex.formats.text.decoding import decode_legacy, marked_encoding

MAX_LINE_BYTES = 16 * 2**20
MAX_CELL_LINES = 100
CHUNK_BYTES = 2 * 2**20
EMPTY_CELL = '""'  # How a row of one column is written when that is empty.

_OPENS = r'(^|[,;|\t ])"([^"]|"")*$'
_CLOSES = re.compile(r'([^"]|"")*"($|[,;|\t ])')


class Lines(NamedTuple):
    texts: Texts
    numbers: NDArray[np.int64]

    def where(self, keep: NDArray[np.bool_]) -> "Lines":
        return self if keep.all() else Lines(self.texts.filter(keep), self.numbers[keep])


class LineReader:
    """Reads a file once. `line` is the number of the first line in the next chunk."""

    def __init__(self, source: Source) -> None:
        self._source, self._legacy = source, False
        self.line = 1
        self.unfinished = ""  # The lines of a quoted cell that the last chunk left open.

    def __iter__(self) -> Iterator[Lines]:
        return (lines for chunk in self.chunks() if len((lines := self.split(chunk)).texts))

    def chunks(self) -> Iterator[bytes]:
        """Whole lines in UTF-8, if the file is Unicode. An empty chunk is the last."""
        rest = b""
        for piece in _utf8(self._source):
            # A final CR may be half of a CRLF.
            newline = piece.rfind(b"\n")
            end = max(newline, piece.rfind(b"\r", newline + 1, -1)) + 1
            if len(rest) + (0 if end else len(piece)) > MAX_LINE_BYTES:
                raise InputError(
                    f"{self._source.path}, line {self.line}: longer than the limit of "
                    f"{MAX_LINE_BYTES:,} bytes"
                )
            if end:
                yield b"".join([rest, memoryview(piece)[:end]])
            rest = piece[end:] if end else rest + piece
        if rest:
            yield rest + b"\n"
        yield b""

    def split(self, chunk: bytes) -> Lines:
        """Blank rows are left out. A row whose quoted cell has line breaks is one text."""
        first = self.line - self.unfinished.count("\n")
        text = self._decoded(chunk)
        self.line += text.count("\n")
        text, self.unfinished = self.unfinished + text, ""
        texts = pc.split_pattern(pa.array([text]), "\n").values[:-1]
        lines = Lines(texts, np.arange(first, first + len(texts)))
        if '"' in text:
            lines = self._rejoined(lines, more=bool(chunk))
        filled = pc.binary_length(pc.utf8_ltrim(lines.texts, ' \t,;|"\xa0')).to_numpy() > 0
        return lines.where(filled | np.asarray(pc.equal(lines.texts, EMPTY_CELL), bool))

    def _decoded(self, chunk: bytes) -> str:
        path = self._source.path
        if b"\0" in chunk:
            raise InputError(
                f"{path}: neither text nor a binary form that irex knows; save the scores as CSV"
            )
        if b"\r" in chunk:
            chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        try:
            text = decode_legacy(chunk) if self._legacy else chunk.decode()
        except UnicodeDecodeError as error:
            line = self.line + chunk.count(b"\n", 0, error.start)
            warn(f"{path}, line {line}: not UTF-8, so the file is read as Windows-1252")
            text, self._legacy = decode_legacy(chunk), True
        # Files that were joined keep their byte-order marks; DOS ends a file with 0x1A.
        return text.replace("\ufeff", "").replace("\x1a", "")

    def _rejoined(self, lines: Lines, more: bool) -> Lines:
        odd = pc.count_substring(lines.texts, '"').to_numpy() % 2 == 1
        if not odd.any():
            return lines
        opens = odd & np.asarray(pc.match_substring_regex(lines.texts, _OPENS))
        opens &= ~np.asarray(pc.starts_with(lines.texts, "# "))
        texts, keep = lines.texts.to_pylist(), np.ones(odd.size, bool)
        for start in np.flatnonzero(opens).tolist():
            if not keep[start]:
                continue
            later = np.flatnonzero(odd[start + 1 : start + MAX_CELL_LINES])
            if later.size and _CLOSES.match(texts[end := start + 1 + int(later[0])]):
                texts[start] = "\n".join(texts[start : end + 1])
                keep[start + 1 : end + 1] = False
            elif more and not later.size and start + MAX_CELL_LINES > odd.size:
                self.unfinished = "\n".join([*texts[start:], ""])
                keep[start:] = False
        return Lines(pa.array(texts, pa.string()), lines.numbers).where(keep)


def _utf8(source: Source) -> Iterator[bytes]:
    """The unpacked bytes, with UTF-16 and UTF-32 turned into UTF-8."""
    with source.open() as file:
        piece = file.read(max(CHUNK_BYTES, 2000))
        encoding = marked_encoding(piece)
        decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
        try:
            while piece:
                yield decoder.decode(piece).encode() if decoder else piece
                piece = file.read(CHUNK_BYTES)
            if decoder:
                decoder.decode(b"", final=True)
        except UnicodeError:
            raise InputError(f"{source.path}: not valid {encoding} text") from None
