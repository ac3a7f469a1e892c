"""A finished campaign's scores and records, in forms that other tools read."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, get_args

from irex.errors import InputError, suggestion, warn
from irex.files import write_bytes
from irex.formats.text.tidy import write_table
from irex.results.index import StoredCondition, StoredVariant, open_stored
from irex.results.keys import digest
from irex.results.names import KIND_NAMES

ExportFormat = Literal["csv", "parquet", "bee", "records"]
Where = Mapping[str, str | int | Sequence[str | int]]

FORMAT_VERSION = 1
MARKER = "export.json"
_LONGEST_NAME = 180


def list_conditions(folder: Path | str, where: Where | None = None) -> list[dict[str, Any]]:
    """The conditions that `where` chooses, under the column names of accuracy.csv."""
    return [each.columns for each in _chosen(open_stored(Path(folder)).conditions, where or {})]


def export_campaign(
    folder: Path | str,
    output: Path | str,
    formats: Sequence[ExportFormat] = ("csv",),
    where: Where | None = None,
    progress: Callable[[str, int, int], None] = lambda stage, done, total: None,
) -> list[Path]:
    """Write each chosen condition's scores, a block at a time, and the records that it compared.

    `where` maps a column of accuracy.csv, such as matcher or kind, to the value or values wanted.
    Returns the score files and the folders of records. `output` must be new, empty, or an earlier
    export. An export names subjects and images, and its records show eyes.
    """
    from irex.results.export import records, scores  # pyarrow is slow to import.

    for each in formats:
        if each not in get_args(ExportFormat):
            raise InputError(f'format is "{each}"; expected {", ".join(get_args(ExportFormat))}')
    output, stored = Path(output), open_stored(Path(folder))
    conditions = _chosen(stored.conditions, where or {})
    variants = _variants_of(stored.variants, conditions) if "records" in formats else []
    records.check_kept(stored, variants)
    _claim(output, digest([(each.content, each.cells) for each in stored.images]))
    rows = [each.columns | {"name": file_name(each.columns)} for each in stored.conditions]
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


def _chosen(conditions: list[StoredCondition], where: Where) -> list[StoredCondition]:
    chosen = conditions
    for column, wanted in where.items():
        if column not in (known := conditions[0].columns):
            raise InputError(
                f'conditions have no column "{column}"; expected {", ".join(known)}'
                + suggestion(column, known)
            )
        values = [str(wanted)] if isinstance(wanted, str | int) else list(map(str, wanted))
        if column == "kind":
            values = [f"{KIND_NAMES[each]:d}" if each in KIND_NAMES else each for each in values]
        present = dict.fromkeys(str(each.columns[column]) for each in conditions)
        for value in values:
            if value not in present:
                raise InputError(
                    f'no condition has {column} "{value}"; expected {", ".join(present)}'
                    + suggestion(value, present)
                )
        chosen = [each for each in chosen if str(each.columns[column]) in values]
    if not chosen:
        raise InputError("no condition has all of these values at once; --list shows them all")
    return chosen


def _variants_of(
    variants: list[StoredVariant], conditions: list[StoredCondition]
) -> list[StoredVariant]:
    """The records that the conditions are named for. Raw images come with the baseline."""
    wanted = {
        (columns[producer], columns["kind"], columns["codec"], columns["setting"])
        for columns in (each.columns for each in conditions)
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
