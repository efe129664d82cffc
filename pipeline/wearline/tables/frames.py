"""Hand a DataFrame to the table reader."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq


def write_frame(path: Path, frame: Any) -> None:
    """Write it as Parquet. Its index counts as columns, and a column of mixed types as text."""
    names = [f"__index_level_{at}__" if name is None else name for at, name in enumerate(frame.index.names)]
    frame = frame.rename_axis(index=names).reset_index([name for name in names if name not in frame.columns])
    columns = []
    for _, column in frame.items():
        try:
            columns.append(pa.array(column, from_pandas=True))
        except (pa.ArrowException, OverflowError):
            columns.append(pa.array(column.map(str, na_action="ignore"), pa.string(), from_pandas=True))
    pq.write_table(pa.Table.from_arrays(columns, list(map(str, frame.columns))), path)
