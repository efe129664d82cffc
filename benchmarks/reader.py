"""The table reader against pyarrow's bare CSV read, on simulated files of 26 columns."""

import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from benchmarks.measure import Race, Row
from wearline.tables import Table, read_pieces, read_table

ROWS = 500_000


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        clean, european = Path(folder, "clean.csv"), Path(folder, "european.csv")
        _write(clean)
        european.write_bytes(clean.read_bytes().translate(bytes.maketrans(b",.", b";,")))
        for name, work, at_most in (
            ("clean CSV", lambda: _convert([read_table(clean)]), 2),
            ("clean CSV in pieces", lambda: _convert(read_pieces(clean, rows=ROWS // 4)), 2),
            ("semicolons and decimal commas", lambda: _convert([read_table(european)]), None),
        ):
            race = Race.of(work, lambda: arrow_csv.read_csv(clean))
            detail = f"{ROWS:,} rows, every column converted and checked"
            yield race.slower(f"Table reader, {name}", "pyarrow", at_most, detail)


def _write(path: Path) -> None:
    random = np.random.default_rng(0)
    unit, cycle = np.divmod(np.arange(ROWS), 200)
    sensors = {f"s{number}": random.normal(500, 20, ROWS).round(2) for number in range(24)}
    arrow_csv.write_csv(pa.table({"unit": unit, "cycle": cycle} | sensors), path)


def _convert(tables: Iterable[Table]) -> None:
    for table in tables:
        table.labels("unit")
        for column in table.columns[1:]:
            table.numbers(column)
