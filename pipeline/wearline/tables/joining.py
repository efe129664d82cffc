"""Cells from more than one place: the parts of a folder, and the values in their folders' names."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from wearline.core.errors import InputError
from wearline.tables import arrow
from wearline.tables.cells import Cells, Column


def with_partitions(cells: Cells, values: dict[str, str]) -> Cells:
    """A column that the file holds itself is left as it is."""
    added = {
        key: Column(pa.chunked_array([pa.repeat(arrow.strings([value])[0], len(cells.rows))]))
        for key, value in values.items()
        if key not in cells.columns
    }
    return replace(cells, columns=cells.columns | added, partitions=list(values))


def join_parts(parts: dict[Path, Cells]) -> Cells:
    """One table of parts that have the same columns, in the same units."""
    (first_path, first), *_ = parts.items()
    for path, cells in parts.items():
        if set(cells.columns) != set(first.columns) or cells.units != first.units:
            cause = (
                f"the folder is read as one table, but this file's headings differ from {first_path.name}'s"
            )
            raise InputError(cause, "Give all parts the same headings, or name one file", file=path)
    return replace(
        first,
        columns={name: _join([cells.columns[name] for cells in parts.values()]) for name in first.columns},
        rows=np.concatenate([cells.rows for cells in parts.values()]),
        notices=[
            each.reworded(f"in {path.name}, {each}")
            for path, cells in parts.items()
            for each in cells.notices
        ],
        parts={path: len(cells.rows) for path, cells in parts.items()},
    )


def _join(columns: list[Column]) -> Column:
    def text() -> pa.ChunkedArray:
        return pa.chunked_array([chunk for column in columns for chunk in column.text.chunks], pa.string())

    if len({column.values.type for column in columns}) == 1 and not columns[0].is_text:
        values = pa.chunked_array([chunk for column in columns for chunk in column.values.chunks])
        return Column(values, text if any(column.reread for column in columns) else None)
    stored = [
        arrow.floats(column.values) if column.is_number else column.stored for column in columns
    ]  # numbers that are parsed already need no decimal mark
    known = [
        np.full(len(column.values), np.nan) if own is None else own
        for column, own in zip(columns, stored, strict=True)
    ]
    return Column(text(), stored=np.concatenate(known) if any(own is not None for own in stored) else None)
