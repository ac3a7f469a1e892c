"""Files of candidate lists: NIST's search log with a file of mates, and those of `irex export`."""

import csv
import io
import math
import re
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from irex.errors import InputError, warn
from irex.formats.ice.matrix import Sense
from irex.formats.text.decoding import marked_encoding, read_text

NIST_COLUMNS = ("searchid", "candidaterank", "searchretcode", "isassigned", "templateid", "score")
EXPORTED = (
    "search_images",
    "search_subject",
    "search_eye",
    "search_is_mated",
    "gallery_size",
    "list_length",
    "is_mate",
    "distance",
)
_NO_MATE = ("", "NA", "-", "-1")
_MOST_BYTES = 2**31


@dataclass
class CandidateFile:
    """The first three lists have a place for each candidate; `searches` are places in the next two.

    `scores` are in the file's sense. A failed search has no candidates.
    """

    layout: str
    sense: Sense = "distance"
    searches: list[int] = field(default_factory=list)
    scores: list[float] = field(default_factory=list)
    mates: list[bool] = field(default_factory=list)
    mated: list[bool] = field(default_factory=list)
    subjects: list[str] = field(default_factory=list)
    list_length: int = 0
    gallery_size: int | None = None

    def add(self, search: int, score: float, is_mate: bool) -> None:
        self.searches.append(search)
        self.scores.append(score)
        self.mates.append(is_mate)


def holds_candidates(path: Path) -> bool:
    """Whether its first line names the columns of one of these files."""
    if not path.is_file():  # A pipe can be read only once.
        return False
    with open(path, "rb") as file:
        head = file.read(4096)
    words = set(
        _words(
            head.decode(marked_encoding(head) or "utf-8", "ignore").lstrip().split("\n")[0].lower()
        )
    )
    return words.issuperset(NIST_COLUMNS) or (EXPORTED[0] in words and "search_is_mated" in words)


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in re.split(r"\s*[,;]\s*|\s+", line.strip())]


def read_candidates(path: Path, mates: Path | None, sense: Sense | None) -> CandidateFile:
    text = read_text(path, _MOST_BYTES).lstrip()
    if EXPORTED[0] in text.partition("\n")[0].lower():
        return _exported(path, text)
    if mates is None:
        raise InputError(
            f"{path} is NIST's search log, which does not say who the mates are; give --mates "
            "FILE, with a line of searchId and templateId for each mate"
        )
    return _nist_log(path, text, mates, sense)


def _rows(
    path: Path, lines: Iterator[list[str]], wanted: Sequence[str]
) -> Iterator[tuple[int, list[str]]]:
    header = [name.strip().lower() for name in next(lines)]
    if missing := [name for name in wanted if name not in header]:
        raise InputError(f"{path}, line 1: there is no column {missing[0]}")
    places = [header.index(name) for name in wanted]
    for line, cells in enumerate(lines, 2):
        # Logs of several processes are joined, each with its heading.
        if any(cells) and [cell.strip().lower() for cell in cells] != header:
            if len(cells) != len(header):
                raise InputError(
                    f"{path}, line {line}: {len(cells)} values; expected {len(header)}"
                )
            yield line, [cells[at].strip() for at in places]


def _number(path: Path, line: int, name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f'{path}, line {line}: {name} is "{text[:40]}"; expected a number'
        ) from None


def _truth(path: Path, line: int, name: str, text: str) -> bool:
    if text.lower() not in ("0", "1", "true", "false"):
        raise InputError(f'{path}, line {line}: {name} is "{text[:40]}"; expected 1 or 0')
    return text.lower() in ("1", "true")


def _count(path: Path, line: int, name: str, text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise InputError(f'{path}, line {line}: {name} is "{text[:40]}"; expected a count')
    return int(text)


def _exported(path: Path, text: str) -> CandidateFile:
    found = CandidateFile("candidate lists from irex export")
    numbers: dict[tuple[str, str], int] = {}
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    rows = _rows(path, csv.reader(io.StringIO(text), delimiter=delimiter), EXPORTED)
    for line, (images, subject, eye, mated, size, length, is_mate, score) in rows:
        if (search := numbers.setdefault((images, eye), len(numbers))) == len(found.mated):
            found.mated.append(_truth(path, line, "search_is_mated", mated))
            found.subjects.append(subject)
            found.gallery_size = _count(path, line, "gallery_size", size)
            found.list_length = _count(path, line, "list_length", length)
        if score:
            distance = _number(path, line, "distance", score)
            found.add(search, distance, _truth(path, line, "is_mate", is_mate))
    return found


def _read_mates(path: Path, searches: Container[str]) -> dict[str, set[str]]:
    """Two bare columns, or a table whose heading names them. Whatever precedes those is a title."""
    mates: dict[str, set[str]] = {}
    places = None
    skipped: list[int] = []
    for line, text in enumerate(read_text(path).splitlines(), 1):
        words = _words(text)
        names = [word.lower().replace("_", "") for word in words]
        if {"searchid", "templateid"} <= set(names):
            places, skipped = (names.index("searchid"), names.index("templateid")), []
            continue
        search, entry = ((words + [""] * 99)[at] for at in places or (0, 1))
        if not search or search.startswith("#"):
            continue
        if not (mates or places or search in searches):
            skipped.append(line)
        elif not places and any(words[2:]):
            raise InputError(
                f"{path}, line {line}: expected a searchId and one templateId; with more columns, "
                "give those two a heading"
            )
        else:
            mates.setdefault(search, set()).update([entry] * (entry not in _NO_MATE))
    if skipped and mates:
        warn(f"{path}: up to line {skipped[-1]} it names no search of the log; that is left out")
    return mates


def _nist_log(path: Path, text: str, mates_path: Path, sense: Sense | None) -> CandidateFile:
    found = CandidateFile("NIST's search log")
    lists: dict[str, dict[float, tuple[str, float] | None]] = {}
    for line, (search, rank, code, assigned, entry, score) in _rows(
        path, map(_words, text.splitlines()), NIST_COLUMNS
    ):
        own, place = lists.setdefault(search, {}), _number(path, line, "candidateRank", rank)
        if place in own:
            raise InputError(f"{path}, line {line}: search {search} has rank {rank} twice")
        counts = _truth(path, line, "isAssigned", assigned) and not _number(
            path, line, "searchRetCode", code
        )
        own[place] = (entry, _number(path, line, "score", score)) if counts else None
    mates = _read_mates(mates_path, lists)
    named = [search for search, entries in mates.items() if entries]
    if not lists.keys() & named:
        example = f', such as "{next(iter(lists))}"' if lists else ""
        raise InputError(f"{mates_path}: its first column names no search of {path}{example}")
    if absent := [search for search in named if search not in lists]:
        warn(
            f'{path}: {len(absent):,} mated searches, such as "{absent[0]}", are not in the log. '
            "They count as misses"
        )
    rising = falling = 0
    for number, search in enumerate([*lists, *absent]):
        own, entries = lists.get(search, {}), mates.get(search, set())
        candidates = [each for _, each in sorted(own.items()) if each and not math.isnan(each[1])]
        for entry, value in candidates:
            found.add(number, value, entry in entries)
        if candidates:
            rising += candidates[0][1] < candidates[-1][1]
            falling += candidates[0][1] > candidates[-1][1]
        found.mated.append(bool(entries))
        # Searches with the same mate are of one subject.
        found.subjects.append(f"mate {min(entries)}" if entries else f"search {search}")
    if not any(found.mates):
        warn(f"{mates_path}: none of its templateIds is in its search's list; check their spelling")
    found.list_length = max(map(len, lists.values()))
    found.sense = sense or ("similarity" if falling > rising else "distance")
    if wrong := (falling if found.sense == "distance" else rising):
        warn(f"{path}: {wrong:,} lists are not in the order of a {found.sense}; they are sorted")
    return found
