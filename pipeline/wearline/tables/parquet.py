"""Parquet files. Their rows are numbered from 1."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from wearline.core.errors import InputError
from wearline.core.names import clean_text, matching
from wearline.core.notices import Notice, note
from wearline.tables import arrow
from wearline.tables.cells import Cells, Column
from wearline.tables.layout import check_names
from wearline.tables.limits import MAX_PARQUET_CELLS

_UNNAMED = ("__index_level_", "__null_dask_index__")


def read_parquet(source: Path | bytes, path: Path, rows: int | None) -> Iterator[Cells]:
    """The file in pieces of at most `rows` rows, or whole."""
    try:
        with pq.ParquetFile(arrow.reader_of(source) if isinstance(source, bytes) else source) as file:
            stored = _stored_columns(file.schema_arrow)
            notices = [
                note("nested_column", f"column {field.name!r} is nested and was skipped")
                for field in file.schema_arrow
                if pa.types.is_nested(field.type)
            ]
            count = file.metadata.num_rows
            spaced = _spaced_index(file.schema_arrow, count, notices)
            names = list(stored)
            check_names(list(stored.values()), path, None)
            if min(count, rows or count) * len(names) > MAX_PARQUET_CELLS:
                cause = f"the table has more than the limit of {MAX_PARQUET_CELLS:,} cells"
                raise InputError(cause, "Split it into a folder of smaller files", file=path)
            if rows is None or count <= rows:
                pieces = iter([file.read(names)])
            else:
                pieces = (pa.Table.from_batches([batch]) for batch in file.iter_batches(rows, columns=names))
            first = 1
            for piece in pieces:
                numbers = np.arange(first, first + len(piece))
                columns = {
                    name: Column(arrow.column_of(index.start + index.step * (numbers - 1)))
                    for name, index in spaced.items()
                }
                columns |= {stored[name]: _column(piece[name]) for name in names}
                yield Cells(
                    columns, numbers, notices=notices, is_last=first + len(piece) > count
                ).without_blank_rows()
                first = first + len(piece)
                notices = []
    except (pa.ArrowException, OSError, UnicodeError):
        raise InputError("the Parquet file is damaged or cut short", "Write it again", file=path) from None


def _stored_columns(schema: pa.Schema) -> dict[str, str]:
    """The names to give them. An index of pandas that has none counts, unless it only numbers the rows."""
    fields = [field for field in schema if not pa.types.is_nested(field.type)]
    own = [field for field in fields if not field.name.startswith(_UNNAMED)]
    names = {field.name: clean_text(field.name) for field in own}
    # An index that is named like a column is a copy of it.
    copies = {entry.get("field_name") for entry in _pandas(schema, "columns") if entry.get("name") in names}
    has_dates = any(pa.types.is_temporal(field.type) for field in own)
    indexes: dict[str, str] = {}
    for field in fields:
        if not (field.name in names or field.name in copies or pa.types.is_integer(field.type)):
            name = "index"
            if pa.types.is_temporal(field.type) and not has_dates:
                name = "time" if pa.types.is_duration(field.type) else "date"
            while matching(name, [*names.values(), *indexes.values()]):
                name = f"index {name}"
            indexes[field.name] = name
    return indexes | names


def _spaced_index(schema: pa.Schema, count: int, notices: list[Notice]) -> dict[str, range]:
    """pandas keeps an evenly spaced index in the metadata alone, where it outlasts a change of the rows."""
    for entry in _pandas(schema, "index_columns"):
        ends = [entry.get(key) for key in ("start", "stop", "step")]
        if not all(isinstance(end, int) for end in ends) or not ends[2] or entry.get("name") in schema.names:
            continue
        index = range(entry["start"], entry["stop"], entry["step"])
        if entry.get("name") is not None and len(index) == count:
            return {clean_text(str(entry["name"])): index}
        if entry.get("name") is not None or index.step != 1:
            notices.append(note("nameless_column", "the index has no name or does not fit, and was skipped"))
    return {}


def _pandas(schema: pa.Schema, key: str) -> list[dict[str, Any]]:
    try:
        return [entry for entry in schema.pandas_metadata[key] if isinstance(entry, dict)]
    except (TypeError, KeyError, ValueError):  # another program wrote the file
        return []


def _column(values: pa.ChunkedArray) -> Column:
    """Decimals keep their text, in which a long id has all its digits."""
    if not pa.types.is_decimal(values.type):
        return Column(_plain_type(values))
    with suppress(pa.ArrowInvalid):
        values = values.cast(pa.decimal128(38, 0))
    text = values.cast(pa.string())
    return Column(text.cast(pa.float64()), lambda: text)  # a direct cast does not round to the nearest float


def _plain_type(values: pa.ChunkedArray) -> pa.ChunkedArray:
    """Numbers, dates and durations as they are, and all else as text."""
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    kind = values.type
    if pa.types.is_float16(kind):
        return values.cast(pa.float64())
    if pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_temporal(kind):
        return values
    try:
        return values.cast(pa.string())
    except pa.ArrowException:  # binary ids
        texts = [
            "" if value is None else value.hex() if isinstance(value, bytes) else str(value)
            for value in values.to_pylist()
        ]
        return pa.chunked_array([arrow.strings(texts)])
