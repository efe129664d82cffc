"""How many failures or tests each row stands for."""

import numpy as np

from wearline.core.arrays import Floats
from wearline.tables import plain_name
from wearline.tables.columns import Columns

_SURE = ("count", "quantity", "qty")  # headings under which nobody numbers rows
_LEAST_ROWS = 4  # fewer true counts may well run 1, 2, 3


def row_counts(columns: Columns, key: str, named: str | None, least: int = 0) -> Floats:
    """One without a column of counts. `named` is the column that params give under `key`, if any."""
    table, column = columns.table, columns.found.get("count")
    if column is None:
        return np.ones(len(table))
    counts = columns.counts("count", least)
    numbered = len(counts) >= _LEAST_ROWS and (np.diff(np.sort(counts)) == 1).all()
    if numbered and not named and plain_name(column) not in _SURE:
        remedy = f"If it numbers them, list it in `{key}.ignore`; if it counts, name it in `{key}.count`"
        raise table.error(None, column, "the column could be a count, but seems to number the rows", remedy)
    return counts
