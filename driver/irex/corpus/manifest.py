"""The manifest: a CSV file that names each image, whose eye it shows, and how it was taken."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeVar

from irex.errors import InputError, Private, raise_problems, suggestion, warn
from irex.formats import Eye, Scan, Sensor
from irex.formats.iris.recognition import HEAD_BYTES, is_record
from irex.formats.text.decoding import column_name
from irex.formats.text.delimited import Row, read_table
from irex.formats.text.tidy import restore
from irex.imaging.rasters import DEPTHS, MAX_SIDE

Role = Literal["enrollment", "verification", "both"]
T = TypeVar("T")

FORMAT_VERSION = 1
REQUIRED = ("path", "subject", "eye")
DEPTH_COLUMN = "significant_bits"
KNOWN = (
    *REQUIRED,
    "sensor",
    "scan",
    "role",
    "width",
    "height",
    DEPTH_COLUMN,
    "exclude",
    "format_version",
)

EYES = {
    **dict.fromkeys(("left", "l", "os"), Eye.LEFT),
    **dict.fromkeys(("right", "r", "od"), Eye.RIGHT),
    **dict.fromkeys(("unknown", "u", "undefined"), Eye.UNKNOWN),
}
_SCANS = {
    **dict.fromkeys(("progressive", "", "1"), Scan.PROGRESSIVE),
    **dict.fromkeys(
        ("interlaced", "interlacedframe", "interlaceframe", "2"), Scan.INTERLACED_FRAME
    ),
    **dict.fromkeys(("interlacedfield", "interlacefield", "3"), Scan.INTERLACED_FIELD),
    **dict.fromkeys(("corrected", "0"), Scan.CORRECTED),
}
_ROLES: dict[str, Role] = {
    **dict.fromkeys(("enrollment", "enrolment", "enroll", "enrol"), "enrollment"),
    **dict.fromkeys(("gallery", "reference", "target"), "enrollment"),
    **dict.fromkeys(("verification", "verify", "probe", "query"), "verification"),
    **dict.fromkeys(("both", ""), "both"),
}
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "x", "1", "1.0"), True),
    **dict.fromkeys(("false", "no", "n", "", "0", "0.0"), False),
}
_SENSORS = {sensor.name.lower(): sensor for sensor in Sensor} | {
    "": Sensor.UNKNOWN,
    "securimetricspier": Sensor.PIER,
}


@dataclass(frozen=True, slots=True)
class Entry:
    """One row of a manifest: an image, and whose eye it shows.

    `path` is as it was written, `file` is where it leads, and `cells` is the whole row.

    `depth` is the number of bits in use in 16-bit pixels, if the row states it.
    """

    line: int
    path: str
    file: Path
    subject: str
    eye: Eye
    sensor: int
    scan: Scan
    role: Role
    size: tuple[int, int] | None
    excluded: bool
    cells: Mapping[str, str]
    depth: int | None = None


@dataclass(frozen=True, slots=True)
class Manifest:
    """The list of a corpus's images, each with its subject and eye, from `read_manifest`."""

    path: Path
    columns: tuple[str, ...]
    entries: tuple[Entry, ...]

    @property
    def included(self) -> list[Entry]:
        """The rows that are not marked as excluded."""
        return [entry for entry in self.entries if not entry.excluded]

    @property
    def synthetic(self) -> bool:
        """Whether a `synthetic` column marks any image so."""
        return any(_FLAGS.get(_word(entry.cells.get("synthetic", ""))) for entry in self.included)

    def place(self, entry: Entry) -> str:
        """The file and line of a row, for a message."""
        return f"{self.path}, line {entry.line}"


def read_manifest(path: Path | str) -> Manifest:
    """Read the CSV file that lists a corpus's images. The images are not decoded.

    All faulty rows are reported at once, in one `InputError`.
    """
    manifest, problems = read_sound_rows(Path(path))
    raise_problems(problems)
    return manifest


def read_sound_rows(path: Path) -> tuple[Manifest, list[str]]:
    """A manifest of the rows that can be read, and what is wrong with the others."""
    columns, rows = read_table(path, REQUIRED)
    if not rows:
        raise InputError(f"{path}: there are no rows under the header")
    for column in columns:
        if column not in KNOWN and (hint := _misspelling(column, columns)):
            warn(
                Private(path, "The manifest"),
                f': the column "{column}" is kept, but has no effect{hint}',
            )
    folder = path.parent.resolve()
    entries, problems = [], []
    listed: dict[Path, list[Entry]] = defaultdict(list)
    for row in rows:
        try:
            # A manifest that irex wrote guards its cells against spreadsheets.
            entry = _entry(Row(row.line, {n: restore(c) for n, c in row.cells.items()}), folder)
            for earlier in listed[entry.file]:
                if not _are_two_eyes_of_a_record(earlier, entry):
                    raise InputError(f"{entry.path} is on line {earlier.line} already")
        except InputError as error:
            problems.append(f"{path}, line {row.line}: {error}")
        else:
            listed[entry.file].append(entry)
            entries.append(entry)
    return Manifest(path, tuple(columns), tuple(entries)), problems


def _are_two_eyes_of_a_record(first: Entry, second: Entry) -> bool:
    return {first.eye, second.eye} == {Eye.LEFT, Eye.RIGHT} and is_record(head_of(first.file))


def head_of(file: Path) -> bytes:
    """The start of a file, or nothing if it cannot be read."""
    try:
        if not file.is_file():
            return b""
        with file.open("rb") as opened:
            return opened.read(HEAD_BYTES)
    except OSError:
        return b""


def _misspelling(column: str, columns: list[str]) -> str:
    if _word(column) in ("bits", "bitdepth", "depth") and DEPTH_COLUMN not in columns:
        return f'; the bits in use in 16-bit pixels are stated as "{DEPTH_COLUMN}"'
    absent = [name for name in KNOWN if name not in columns and abs(len(name) - len(column)) < 3]
    return suggestion(column, [name for name in absent if name[0] == column[0]])


def _word(text: str) -> str:
    return column_name(text).replace("_", "")


def _choice(row: Row, column: str, choices: Mapping[str, T], expected: str) -> T:
    text = row.cells.get(column, "")
    if _word(text) not in choices or (text and not _word(text)):
        raise InputError(f'{column} is "{text}"; expected {expected}')
    return choices[_word(text)]


def parse_sensor(text: str) -> int:
    """A name or a code of Table 7, or any other two-byte code."""
    if _word(text) in _SENSORS:
        return _SENSORS[_word(text)]
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,4}", text):
        return int(text, 16)
    # A bare number outside Table 7 is more likely a model, such as 2200, than a code.
    for code in Sensor:
        if text.upper() in (f"{code:04X}", f"{code:d}", f"{code:d}.0"):
            return code
    raise InputError(
        f'sensor is "{text}"; expected LG2200, LG3000, LG4000, PIER, unknown, or a code such as '
        "0x2A16 (Table 7). Keep other sensors' names in a column of your own"
    )


def _whole_number(text: str) -> int | None:
    """Also as a spreadsheet shows one: 640.00, 640,0 or 6.40E+02. But 1,000 could be 1 or 1000."""
    plain, scientific = r"[0-9]{1,9}([.,](0{1,2}|0{4,}))?", r"[0-9]([.,][0-9]+)?[eE]\+?[0-9]{1,2}"
    if not re.fullmatch(f"\\+?({plain}|{scientific})", text):
        return None
    number = float(text.replace(",", "."))
    return int(number) if number.is_integer() else None


def _size(row: Row) -> tuple[int, int] | None:
    texts = [row.cells.get(side, "") for side in ("width", "height")]
    if not any(texts):
        return None
    width, height = map(_whole_number, texts)
    if not (width and height) or max(width, height) > MAX_SIDE:
        raise InputError(
            f'width and height are "{texts[0]}" and "{texts[1]}"; '
            f"expected whole numbers from 1 to {MAX_SIDE:,}"
        )
    return width, height


def _depth(row: Row) -> int | None:
    text = row.cells.get(DEPTH_COLUMN, "")
    depth = _whole_number(text)
    if text and depth not in DEPTHS:
        raise InputError(f'{DEPTH_COLUMN} is "{text}"; expected a whole number from 8 to 16')
    return depth


def check_cells(cells: Mapping[str, str]) -> None:
    """Raise what reading a row of these cells would raise."""
    _entry(Row(0, {column: cell.strip() for column, cell in cells.items()}), Path())


def _entry(row: Row, folder: Path) -> Entry:
    if (version := row.cells.get("format_version", "")) not in ("", str(FORMAT_VERSION)):
        raise InputError(f"format_version is {version}; this irex reads {FORMAT_VERSION}")
    for column in ("path", "subject"):
        if not row.cells[column]:
            raise InputError(f"{column} is empty")
    path = row.cells["path"]
    return Entry(
        line=row.line,
        path=path,
        file=Path(os.path.normpath(folder / path.replace("\\", "/"))),
        subject=unicodedata.normalize("NFC", " ".join(row.cells["subject"].split())),
        eye=_choice(row, "eye", EYES, "left, right or unknown"),
        sensor=parse_sensor(row.cells.get("sensor", "")),
        scan=_choice(row, "scan", _SCANS, "progressive or interlaced"),
        role=_choice(row, "role", _ROLES, "enrollment, verification or both"),
        size=_size(row),
        excluded=_choice(row, "exclude", _FLAGS, "yes, no or nothing"),
        cells=row.cells,
        depth=_depth(row),
    )
