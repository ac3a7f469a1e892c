"""An Excel workbook. A sheet is written out as text, and then read like any other."""

import contextlib
import csv
import tempfile
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from irex.errors import InputError, IrexError
from irex.formats.scores.choices import Unclear, choice
from irex.formats.scores.files.source import Source
from irex.formats.scores.hints import Hints
from irex.formats.scores.tables.headings import class_of
from irex.formats.scores.tables.numbers import is_number

Rows = list[list[str]]

_MOST_BYTES = 2**29
_MOST_CELLS = 20_000_000


def sheets_as_text(
    source: Source, hints: Hints, genuine: bool | None, stack: contextlib.ExitStack
) -> list[Source]:
    """The sheet with the scores, or a sheet for each class if they are named so, genuine first."""
    sheets = _sheets(source, hints.part)
    with_numbers = [name for name in sheets if any(any(map(is_number, r)) for r in sheets[name])]
    names = with_numbers or [name for name in sheets if any(sheets[name])]
    by_class = [[name for name in names if class_of(name) is which] for which in (True, False)]
    if all(len(each) == 1 for each in by_class):
        names = by_class[0] + by_class[1] if genuine is None else by_class[not genuine]
    elif not names:
        raise InputError(f"{source.path}: the workbook is empty")
    elif names[1:]:
        raise Unclear(
            f"{source.path}: {len(names)} sheets could hold the scores",
            (choice(f'The sheet "{name}"', "--part", hints.scope + name) for name in names),
        )
    texts = []
    for name in names:
        file = stack.enter_context(tempfile.NamedTemporaryFile("w", encoding="utf-8"))  # noqa: SIM115
        width = max(map(len, sheets[name]))
        rows = (row + [""] * (width - len(row)) if row else row for row in sheets[name])
        csv.writer(file, delimiter="\t", lineterminator="\n").writerows(rows)
        file.flush()
        texts.append(replace(source, stored=Path(file.name), member=f'sheet "{name}"'))
    return texts


def _sheets(source: Source, only: str | None) -> dict[str, Rows]:
    import openpyxl

    try:
        with zipfile.ZipFile(source.stored) as archive:
            if sum(each.file_size for each in archive.infolist()) > _MOST_BYTES:
                raise InputError(
                    f"{source.path}: unpacks beyond the limit of {_MOST_BYTES:,} bytes; "
                    "save the sheet as CSV"
                )
        with source.open() as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            if only and only not in book.sheetnames:
                listed = ", ".join(book.sheetnames)[:300]
                raise InputError(f'{source.path}: no sheet "{only}"; it has {listed}')
            chosen = [each for each in book.worksheets if only in (None, each.title)]
            return {each.title: _rows(source, each) for each in chosen}
    except IrexError:
        raise
    except Exception as error:  # openpyxl meets damage with errors of many types.
        raise InputError(f"{source.path}: cannot be read as a workbook: {error}") from None


def _rows(source: Source, sheet: Any) -> Rows:
    """One line for each row, so that messages give the row's number."""
    sheet.reset_dimensions()  # Some programs state them wrongly.
    rows: Rows = []
    widest = 1
    for values in sheet.iter_rows(values_only=True):
        row = ["" if value is None else " ".join(str(value).splitlines()) for value in values]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
        widest = max(widest, len(row))
        if widest * len(rows) > _MOST_CELLS:
            raise InputError(f"{source.path}: beyond the limit of {_MOST_CELLS:,} cells in a sheet")
    return rows
