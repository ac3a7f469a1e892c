"""Writing and reading the CSV tables of a results folder."""

import io
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irex.errors import InputError
from irex.formats.text.tidy import restore, write_table
from irex.results.columns import ADDED, COLUMNS, TEXT_COLUMNS

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]


def save_table(folder: Path, name: str, rows: Iterable[Mapping[str, Any]]) -> None:
    write_table(folder / "tables" / f"{name}.csv", COLUMNS[name], rows)


def load_table(folder: Path | str, name: str) -> "pd.DataFrame":
    """Read one table of a results folder, such as "accuracy", as a pandas DataFrame.

    Names stay text, even "NA" or "007". A column or a table that is newer than the folder is empty.
    """
    import pandas as pd

    if name not in COLUMNS:
        raise InputError(f'there is no table "{name}"; expected {", ".join(COLUMNS)}')
    path = Path(folder, "tables", f"{name}.csv")
    numeric = [column for column in COLUMNS[name] if column not in TEXT_COLUMNS]
    exact_by_default = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
    is_newer = ADDED.get(name) == COLUMNS[name] and path.parent.is_dir() and not path.exists()
    try:
        table = pd.read_csv(
            io.StringIO(",".join(COLUMNS[name])) if is_newer else path,
            dtype=dict.fromkeys(TEXT_COLUMNS, str),
            keep_default_na=False,
            na_values={column: [""] for column in numeric},
            **({} if exact_by_default else {"float_precision": "round_trip"}),
        )
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error).strip()
        raise InputError(f"{path}: cannot be read: {cause}; `irex run` writes it anew") from None
    for column in COLUMNS[name]:
        if column not in table and column in ADDED.get(name, ()):
            table[column] = math.nan if column in numeric else ""
        if column not in table or (
            column in numeric and len(table) and table[column].dtype.kind not in "biuf"
        ):
            raise InputError(f"{path}: {column} is missing or altered; `irex run` writes it anew")
        if column in TEXT_COLUMNS:
            table[column] = table[column].map(restore)
    return table
