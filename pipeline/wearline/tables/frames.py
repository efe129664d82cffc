"""Hand a DataFrame to the table reader."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq


def write_frame(path: Path, frame: Any) -> None:
    """Write it as Parquet. A named index counts as columns, and a column of mixed types as text."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    columns = []
    for _, column in frame.items():
        try:
            columns.append(pa.array(column, from_pandas=True))
        except (pa.ArrowException, OverflowError):
            columns.append(pa.array(column.map(str, na_action="ignore"), pa.string(), from_pandas=True))
    pq.write_table(pa.Table.from_arrays(columns, list(map(str, frame.columns))), path)
