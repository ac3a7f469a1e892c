"""Parquet, in bounded memory however tightly it is packed."""

import contextlib
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from irex.errors import InputError
from irex.formats.scores.files.source import Source
from irex.formats.scores.hints import Hints
from irex.formats.scores.table import MAX_ID_LENGTH, ROWS_AT_ONCE, Table, numbered

_LARGE_BYTES = 32 * 2**20
_MOST_PACKING = 1000


def parquet_table(source: Source, hints: Hints) -> Table:
    with _opened(source) as file:
        schema, metadata = file.schema_arrow, file.metadata
        names = schema.names
        chunks = [
            metadata.row_group(group).column(at)
            for group in range(metadata.num_row_groups)
            for at in range(metadata.num_columns)
        ]
        readable = [at for at, each in enumerate(schema) if _is_plain(each.type)]
        chunks = [each for each in chunks if each.path_in_schema in {names[at] for at in readable}]
        for chunk in chunks:
            size = chunk.total_uncompressed_size
            if size > max(_LARGE_BYTES, _MOST_PACKING * chunk.total_compressed_size):
                raise InputError(
                    f'{source.path}: the column "{chunk.path_in_schema[:60]}" unpacks to '
                    f"{size:,} bytes, beyond the limit of {_MOST_PACKING:,} times its size"
                )
        texts = {each.path_in_schema for each in chunks if each.physical_type == "BYTE_ARRAY"}
        # These cannot be kept as a dictionary, and each row may repeat a long text for nothing.
        deltas = {
            each.path_in_schema: each.total_uncompressed_size
            for each in sorted(chunks, key=lambda each: each.total_uncompressed_size)
            if each.path_in_schema in texts
            and any(name.startswith("DELTA") for name in each.encodings)
        }

    def batches(wanted: Sequence[int]) -> Iterator[dict[int, Any]]:
        columns = [names[at] for at in wanted if at in readable]
        longest = max(deltas.get(name, 1) for name in ("", *columns))
        rows = min(ROWS_AT_ONCE, max(_LARGE_BYTES // longest, 64))
        with _opened(source, sorted(texts - deltas.keys())) as file:
            small = file.iter_batches(rows, columns=columns, use_threads=False)
            bounded = (_bounded(source, batch, deltas.keys() & columns) for batch in small)
            while group := list(islice(bounded, ROWS_AT_ONCE // rows)):
                batch = pa.Table.from_batches(group)
                yield {
                    at: _checked(batch[names[at]].combine_chunks())
                    if at in readable
                    else pa.nulls(len(batch))
                    for at in wanted
                }

    form = source.form("Parquet")
    return Table(source.path, form, names, lambda at: numbered(source.path, batches(at)), hints)


@contextlib.contextmanager
def _opened(source: Source, texts: list[str] | None = None) -> Iterator[Any]:
    try:
        with pq.ParquetFile(
            source.stored, read_dictionary=texts, buffer_size=1 << 20, pre_buffer=False
        ) as file:
            yield file
    except (pa.ArrowException, OSError, UnicodeError, KeyError) as error:
        cause = str(error).strip()
        raise InputError(f"{source.path}: cannot be read as Parquet: {cause}") from None


def _is_plain(kind: Any) -> bool:
    """Lists, such as templates, are no score, label or id. Their columns are read as empty."""
    wide = pa.types.is_fixed_size_binary(kind) and kind.byte_width > MAX_ID_LENGTH
    return not (pa.types.is_nested(kind) or wide or isinstance(kind, pa.BaseExtensionType))


def _checked(values: Any) -> Any:
    values.validate(full=True)
    if pa.types.is_dictionary(values.type):
        return pa.DictionaryArray.from_arrays(values.indices, _short(values.dictionary))
    numeric = pa.types.is_floating(values.type) or pa.types.is_integer(values.type)
    return values if numeric else _short(values)


def _bounded(source: Source, batch: Any, texts: set[str]) -> Any:
    for name in texts:
        if _longest(batch.column(name)) > MAX_ID_LENGTH:
            raise InputError(
                f'{source.path}: the column "{name[:60]}" has text beyond the limit of '
                f"{MAX_ID_LENGTH:,} characters"
            )
    return batch


def _longest(texts: Any) -> int:
    return int(pc.max(pc.binary_length(texts)).as_py() or 0)


def _short(values: Any) -> Any:
    """Text that is cut just past the limit for an id: a long note does no harm, and an id shows."""
    try:
        texts = pc.cast(values, pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # Bytes that are no text.
        return pa.nulls(len(values), pa.string())
    if _longest(texts) <= MAX_ID_LENGTH:
        return texts
    return pc.utf8_slice_codeunits(texts, 0, MAX_ID_LENGTH + 1)
