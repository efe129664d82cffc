"""Parquet files. Their rows are numbered from 1."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from wearline.core.errors import InputError
from wearline.core.names import clean_text
from wearline.core.notices import note
from wearline.tables import arrow
from wearline.tables.cells import Cells, Column
from wearline.tables.layout import check_names
from wearline.tables.limits import MAX_PARQUET_CELLS


def read_parquet(source: Path | bytes, path: Path, rows: int | None) -> Iterator[Cells]:
    """The file in pieces of at most `rows` rows, or whole."""
    try:
        with pq.ParquetFile(arrow.reader_of(source) if isinstance(source, bytes) else source) as file:
            # pandas stores its row numbers under this name.
            fields = [field for field in file.schema_arrow if not field.name.startswith("__index_level_")]
            names = [field.name for field in fields if not pa.types.is_nested(field.type)]
            check_names([clean_text(name) for name in names], path, None)
            notices = [
                note("nested_column", f"column {f.name!r} is nested and was skipped")
                for f in fields
                if pa.types.is_nested(f.type)
            ]
            count = file.metadata.num_rows
            if min(count, rows or count) * len(names) > MAX_PARQUET_CELLS:
                cause = f"the table has more than the limit of {MAX_PARQUET_CELLS:,} cells"
                raise InputError(cause, "Split it into a folder of smaller files", file=path)
            if rows is None or count <= rows:
                pieces = iter([file.read(names)])
            else:
                pieces = (pa.Table.from_batches([batch]) for batch in file.iter_batches(rows, columns=names))
            first = 1
            for piece in pieces:
                columns = {clean_text(name): _column(piece[name]) for name in names}
                numbers = np.arange(first, first + len(piece))
                yield Cells(
                    columns, numbers, notices=notices, is_last=first + len(piece) > count
                ).without_blank_rows()
                first = first + len(piece)
                notices = []
    except (pa.ArrowException, OSError, UnicodeError):
        raise InputError("the Parquet file is damaged or cut short", "Write it again", file=path) from None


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
