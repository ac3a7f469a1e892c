"""Text files as people save them, and the numbers in them."""

import codecs
import re
from pathlib import Path

from irex.errors import InputError, warn
from irex.files import read_bytes

MAX_TEXT_BYTES = 256 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY = "cp1252"
_BEYOND_ASCII = re.compile(r"[\x80-\xff]+")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[:2000:2], head[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    """UTF-8, UTF-16 or UTF-32; anything else is read as Windows-1252, with a warning."""
    content = read_bytes(path, limit)
    encoding = marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path}, byte {error.start}: not valid {encoding} text") from None
        text = _BEYOND_ASCII.sub(_decode_run, content.decode("latin-1"))
        if "\0" not in text:
            line = content.count(b"\n", 0, error.start) + 1
            warn(f"{path}, line {line}: not UTF-8, so the file is read as Windows-1252")
    if "\0" in text:
        raise InputError(f"{path}: not a text file; from a spreadsheet, save it as CSV")
    return re.sub(r"\r\n?", "\n", text)


def _decode_run(found: re.Match[str]) -> str:
    """In a file pieced together from both encodings, one name must not become two."""
    run = found[0].encode("latin-1")
    try:
        return run.decode()
    except UnicodeDecodeError:
        return decode_legacy(run)


def decode_legacy(content: bytes) -> str:
    """Every byte keeps its own character, so names that differ in any code page still differ."""
    return content.decode("latin-1").translate(_WINDOWS_1252)


_WINDOWS_1252 = {
    byte: bytes([byte]).decode(LEGACY, "ignore") or chr(byte) for byte in range(0x80, 0xA0)
}


def column_name(text: str) -> str:
    """A header or a keyword, without regard to case or spacing."""
    return re.sub(r"[\s_-]+", "_", text.strip().lower())


def loose_name(subject: str) -> str:
    """A subject as a spreadsheet or a typist might have changed it."""
    return re.sub(r"^0+(?=\d)|[.,]0+$|\s", "", subject.casefold())
