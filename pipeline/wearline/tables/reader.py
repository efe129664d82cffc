"""Open a table file."""

from pathlib import Path

import pandas as pd

from wearline.core.errors import InputError
from wearline.params.base import ReadOptions
from wearline.tables.table import Table


def read_table(path: Path, options: ReadOptions | None = None) -> Table:
    """Read one file. A file without a header gets the columns "1", "2", ..."""
    if not path.is_file():
        raise InputError("the file does not exist", "Check the path in params.yaml", file=path)
    if ".txt" in path.suffixes:
        frame = pd.read_csv(path, sep=r"\s+", header=None, dtype=str)
        frame.columns = [str(column + 1) for column in frame.columns]
        return Table(path, frame, has_header=False)
    frame = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path, dtype=str)
    return Table(path, frame, has_header=True)
