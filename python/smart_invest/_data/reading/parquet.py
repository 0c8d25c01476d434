"""Parquet files. A small one can unpack to any size, so columns are measured before being read."""

import io
import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.parquet import ParquetFile

from smart_invest._data.reading.cells import fold, listing
from smart_invest._data.reading.frames import from_values
from smart_invest._data.reading.limits import MAX_TABLE_BYTES, check_cells, megabytes, too_large
from smart_invest._data.reading.table import Table
from smart_invest._data.reading.time_columns import time_kinds
from smart_invest._errors import InputError

# Numbers, times and labels need far less. A column that takes more is read only if it is named.
_USUAL_BYTES_PER_ROW = 256
_USUAL_OVERHEAD_BYTES = 100_000
_BATCH_BYTES = 32_000_000
# Enough rows to tell times from other numbers.
_HEAD_ROWS = 48


def read_parquet(data: bytes, origin: str, needed: Collection[str] | None) -> Table:
    """The `needed` columns, and those that may hold times or labels. None needs them all."""
    file = ParquetFile(io.BytesIO(data))
    rows = file.metadata.num_rows
    check_cells(rows, origin, rows)
    sizes = _readable_sizes(data, file, set(map(fold, needed or ())), origin)
    left_out = [name for name in file.schema_arrow.names if name not in sizes]
    if needed and sizes and rows:
        for name in _unneeded_numbers(file, list(sizes), needed, origin):
            del sizes[name]
    check_cells(rows * len(sizes), origin)
    if sum(sizes.values()) > MAX_TABLE_BYTES:
        raise _too_large(origin)
    table = _to_table(file.read(list(sizes), use_threads=False), origin)
    note = f"Columns of lists, records or very long text are not read: {listing(left_out)}."
    return replace(table, notes=(note,)) if left_out else table


def _readable_sizes(data: bytes, file: Any, named: set[str], origin: str) -> dict[str, int]:
    """By name, the bytes of text in each column that is flat, and either usual in size or named."""
    flat = {field.name for field in file.schema_arrow if not field.type.num_fields}
    usual_bytes = _USUAL_BYTES_PER_ROW * file.metadata.num_rows + _USUAL_OVERHEAD_BYTES
    sizes = {}
    for index, column in enumerate(file.schema):
        if column.path not in flat or column.max_repetition_level:
            continue
        is_named = fold(column.path) in named
        limit = MAX_TABLE_BYTES if is_named else min(usual_bytes, MAX_TABLE_BYTES)
        size = _unpacked_bytes(data, file, index, limit)
        if size <= limit:
            sizes[column.path] = size if column.physical_type.endswith("BYTE_ARRAY") else 0
        elif is_named:
            raise _too_large(origin)
    return sizes


def _unpacked_bytes(data: bytes, file: Any, index: int, limit: int) -> int:
    """What a flat column takes once read, or else some figure above `limit`."""
    column, metadata = file.schema.column(index), file.metadata
    chunks = [metadata.row_group(group).column(index) for group in range(metadata.num_row_groups)]
    stored: int = sum(chunk.total_uncompressed_size for chunk in chunks)
    if stored > limit or column.physical_type != "BYTE_ARRAY":
        return max(stored, int(metadata.num_rows * column.length))
    # Text can be stored as references to earlier text, and so be far longer than it looks.
    # Arrow reads neither of the delta encodings as a dictionary.
    size = 0
    if any(name.startswith("DELTA") for chunk in chunks for name in chunk.encodings):
        for batch in file.iter_batches(1 + _BATCH_BYTES // stored, columns=[column.path]):
            if (size := size + batch.nbytes) > limit:
                break
        return size
    by_reference = ParquetFile(io.BytesIO(data), read_dictionary=[column.path])
    for part in by_reference.read([column.path], use_threads=False).column(0).chunks:
        if pa.types.is_dictionary(part.type):
            size += pc.sum(pc.binary_length(part.dictionary).take(part.indices)).as_py() or 0
    return max(size, stored)


def _unneeded_numbers(
    file: Any, names: list[str], needed: Collection[str], origin: str
) -> set[str]:
    first = next(file.iter_batches(_HEAD_ROWS, columns=names, use_threads=False))
    head = _to_table(first, origin)
    found = [head.find(name) for name in needed]
    # The message about a missing column lists all the others.
    if None in found:
        return set()
    used = {*found, *time_kinds(head)}
    unused = {name for i, name in enumerate(head.names) if i not in used}
    return {
        field.name
        for field in first.schema
        if (pa.types.is_floating(field.type) or pa.types.is_integer(field.type))
        and field.name in unused
        and not re.search("date|time", fold(field.name))
    }


def _to_table(columns: Any, origin: str) -> Table:
    return from_values(columns.to_pandas(use_threads=False), origin)


def _too_large(origin: str) -> InputError:
    limit = megabytes(MAX_TABLE_BYTES)
    return too_large(origin, f"its columns unpack to more than the limit of {limit}")
