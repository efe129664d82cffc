"""Read a fleet's files piece by piece, validating every cell."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.params.base import ReadOptions
from wearline.partitions.layout import Layout, locate
from wearline.storage.files import replacing
from wearline.tables import Table, read_pieces

PIECE_CELLS = 6_000_000
TIME, FAILED, ROW, VALUES = range(4)  # the fields of a piece; settings and sensors start at VALUES


@dataclass(frozen=True)
class Piece:
    """A run of one file's rows, grouped by unit in natural order."""

    source: Path
    units: list[str]
    counts: Ints
    fields: Floats | Path  # (fields, rows), or the scratch file that holds them
    dated: bool
    notes: list[str]


@dataclass
class PieceReader:
    layout: Layout
    options: ReadOptions
    time_unit: str | None
    scratch: Path
    room: int  # cells that may still stay in memory; further pieces go to `scratch`

    def __call__(self, numbered: tuple[int, Path]) -> list[Piece]:
        number, path = numbered
        rows = PIECE_CELLS // (VALUES + self.layout.width)
        tables = read_pieces(path, self.options, rows)
        return [self._convert(table, f"{number}-{place}.bin") for place, table in enumerate(tables)]

    def _convert(self, table: Table, scratch_name: str) -> Piece:
        layout = self.layout
        codes, units = table.labels(locate(table, "unit", layout.unit))
        counts = np.bincount(codes)
        order = slice(None) if np.all(codes[1:] >= codes[:-1]) else np.argsort(codes, kind="stable")
        names = layout.settings + layout.sensors
        fields = np.empty((VALUES + len(names), len(table)))
        time = locate(table, "time", layout.time)
        dated = table.is_dates(time)
        times = table.dates(time, self.time_unit) if dated else table.times(time, self.time_unit)
        table.refuse(
            (times < 0) & (not dated), time, "a time is an age, so it cannot be negative", "Count from new"
        )
        fields[TIME], fields[ROW] = times[order], table.rows[order]
        fields[FAILED] = (
            table.failures(locate(table, "failed", layout.failed), True)[order] if layout.failed else 1
        )
        for field, name in zip(fields[VALUES:], names, strict=True):
            field[:] = table.numbers(locate(table, "sensors", name), allow_missing=True)[order]
        self.room -= fields.size
        if self.room >= 0:
            return Piece(table.path, units, counts, fields, dated, table.notes)
        with replacing(self.scratch / scratch_name) as scratch, scratch.open("wb") as stream:
            stream.write(fields.data)
        return Piece(table.path, units, counts, self.scratch / scratch_name, dated, table.notes)
