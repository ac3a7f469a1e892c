"""A finished campaign's scores and records, in forms that other tools read."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, get_args

from irex.errors import InputError, suggestion, warn
from irex.files import write_bytes
from irex.formats.text.tidy import write_table
from irex.results.index import (
    StoredCampaign,
    StoredSearches,
    StoredVariant,
    open_stored,
)
from irex.results.keys import digest
from irex.results.names import KIND_NAMES

ExportFormat = Literal["csv", "parquet", "bee", "records", "candidates"]
Where = Mapping[str, str | int | Sequence[str | int]]

FORMAT_VERSION = 1
MARKER = "export.json"
_LONGEST_NAME = 180


def list_conditions(folder: Path | str, where: Where | None = None) -> list[dict[str, Any]]:
    """List what a campaign compared: each matcher with each choice of records and compression.

    `where` is as in `export_campaign`. Each condition has the column names of accuracy.csv.
    """
    return _chosen(open_stored(Path(folder)), where or {})


def export_campaign(
    folder: Path | str,
    output: Path | str,
    formats: Sequence[ExportFormat] = ("csv",),
    where: Where | None = None,
    progress: Callable[[str, int, int], None] = lambda stage, done, total: None,
) -> list[Path]:
    """Write each chosen condition's scores, a block at a time, and the records that it compared.

    `where` maps a column of accuracy.csv, such as matcher or kind, to the value or values wanted.
    "candidates" are the lists of its searches.
    Returns the files and the folders of records. `output` must be new, empty, or an earlier
    export. An export names subjects and images, and its records show eyes.
    """
    from irex.results.export import candidates, records, scores  # pyarrow is slow to import.

    for each in formats:
        if each not in get_args(ExportFormat):
            raise InputError(f'format is "{each}"; expected {", ".join(get_args(ExportFormat))}')
    output, stored = Path(output), open_stored(Path(folder))
    chosen = _chosen(stored, where or {})
    conditions = [each for each in stored.conditions if each.columns in chosen]
    searches = [each for each in stored.searches if _condition_of(each) in chosen]
    if "candidates" in formats and not searches:
        raise InputError(f"{folder} has no candidate lists; they come from [identification]")
    if not conditions and {"csv", "parquet", "bee"} & set(formats):
        raise InputError(
            f"{folder}: {chosen[0]['matcher']} searches, and gives no scores of single "
            "comparisons; --format candidates writes its candidate lists"
        )
    variants = _variants_of(stored.variants, chosen) if "records" in formats else []
    records.check_kept(stored, variants)
    _claim(output, digest([(each.content, each.cells) for each in stored.images]))
    rows = [each | {"name": file_name(each)} for each in _chosen(stored, {})]
    write_table(output / "conditions.csv", list(rows[0]), rows)

    writers = {
        "csv": (".csv", scores.write_csv),
        "parquet": (".parquet", scores.write_parquet),
        "bee": (".mtx", scores.write_bee),
    }
    written, rounded = [], 0
    for name in (name for name in writers if name in formats):
        suffix, write = writers[name]
        if name == "bee":
            scores.write_sigsets(stored, output / name)
        for done, condition in enumerate(conditions, 1):
            written.append(output / name / (file_name(condition.columns) + suffix))
            rounded += not write(stored, condition, written[-1])
            progress(f"Writing {name}", done, len(conditions))
    if rounded:
        warn(
            f"BEE holds 32-bit floats, so scores were rounded in {rounded:,} of the matrices. "
            "Scores that differ only after the seventh digit may now tie, and move an error "
            "count; CSV and Parquet are exact"
        )
    for done, lists in enumerate(searches if "candidates" in formats else (), 1):
        written.append(output / "candidates" / f"{file_name(lists.columns)}.csv")
        candidates.write_candidates(stored, lists, written[-1])
        progress("Writing candidates", done, len(searches))
    for done, variant in enumerate(variants, 1):
        written.append(output / "records" / file_name(variant.columns))
        records.write_records(stored, variant, written[-1])
        progress("Writing records", done, len(variants))
    return written


def file_name(columns: Mapping[str, Any]) -> str:
    """The values, joined by underscores. Any that had to be altered earn the name a hash."""
    values = [str(value).replace("=", "-") if key == "setting" else str(value)
              for key, value in columns.items()]  # fmt: skip
    name = "_".join(re.sub(r"[^a-z0-9.]+", "-", value.lower()).strip(".-") for value in values)
    if len(name) <= _LONGEST_NAME and name.split("_") == values and all(values):
        return name
    return f"{name[:_LONGEST_NAME]}_{digest(*columns.values())[:8]}"


def _condition_of(searches: StoredSearches) -> dict[str, Any]:
    return {name: value for name, value in searches.columns.items() if name != "eyes"}


def _chosen(stored: StoredCampaign, where: Where) -> list[dict[str, Any]]:
    every = [*(each.columns for each in stored.conditions), *map(_condition_of, stored.searches)]
    chosen = conditions = list({tuple(each.values()): each for each in every}.values())
    if not conditions:
        raise InputError(f"{stored.store.folder.parent} holds no scores: no matcher was left")
    for column, wanted in where.items():
        if column not in (known := conditions[0]):
            raise InputError(
                f'conditions have no column "{column}"; expected {", ".join(known)}'
                + suggestion(column, known)
            )
        values = [str(wanted)] if isinstance(wanted, str | int) else list(map(str, wanted))
        if column == "kind":
            values = [f"{KIND_NAMES[each]:d}" if each in KIND_NAMES else each for each in values]
        present = dict.fromkeys(str(each[column]) for each in conditions)
        for value in values:
            if value not in present:
                raise InputError(
                    f'no condition has {column} "{value}"; expected {", ".join(present)}'
                    + suggestion(value, present)
                )
        chosen = [each for each in chosen if str(each[column]) in values]
    if not chosen:
        raise InputError("no condition has all of these values at once; --list shows them all")
    return chosen


def _variants_of(
    variants: list[StoredVariant], conditions: list[dict[str, Any]]
) -> list[StoredVariant]:
    """The records that the conditions are named for. Raw images come with the baseline."""
    wanted = {
        (columns[producer], columns["kind"], columns["codec"], columns["setting"])
        for columns in conditions
        for producer in ("enrollment_producer", "verification_producer")
    }
    keys = ("producer", "kind", "codec", "setting")
    return [each for each in variants if tuple(each.columns[key] for key in keys) in wanted]


def _claim(output: Path, corpus: str) -> None:
    """The sigsets and the list of conditions serve every file of an export."""
    marker = json.dumps({"format_version": FORMAT_VERSION, "corpus": corpus}).encode() + b"\n"
    if (output / MARKER).is_file() and (output / MARKER).read_bytes() != marker:
        raise InputError(f"{output} holds the export of another corpus; choose another folder")
    if output.exists() and not (output / MARKER).is_file():
        if not output.is_dir():
            raise InputError(f"{output} is a file; expected a folder for the export")
        if any(output.iterdir()):
            raise InputError(f"{output} holds files that are not an export; choose another folder")
    write_bytes(output / MARKER, marker)
