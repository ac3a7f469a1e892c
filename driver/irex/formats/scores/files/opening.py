"""From a file of any kind to its table."""

import contextlib

from irex.errors import InputError
from irex.formats.scores.files.source import Source
from irex.formats.scores.files.workbook import sheets_as_text
from irex.formats.scores.hints import Hints
from irex.formats.scores.table import Table
from irex.formats.scores.text.matrix import TextMatrix
from irex.formats.scores.text.table import text_table


def open_tables(
    source: Source,
    hints: Hints,
    genuine: bool | None,
    stack: contextlib.ExitStack,
    *,
    trials: bool = False,
) -> list[Table | TextMatrix]:
    """One, unless a workbook has a sheet for each class. With `genuine`, it is a list of that."""
    if source.kind == "bee":
        raise InputError(
            f"{source.path}: a BEE matrix holds both classes; give it as a file, with --mask"
        )
    if source.kind == "parquet":
        from irex.formats.scores.files.parquet import parquet_table  # Slow to import.

        return [parquet_table(source, hints)]
    if source.kind not in ("text", "xlsx"):
        from irex.formats.scores.files.arrays import array_table

        return [array_table(source, hints, stack)]
    texts = [source] if source.kind == "text" else sheets_as_text(source, hints, genuine, stack)
    labelled = genuine is None and len(texts) == 1
    return [text_table(each, hints, labelled, trials) for each in texts]
