"""Keep the rows that a `where` of params asks for."""

from collections.abc import Iterator

import numpy as np

from wearline.core.arrays import Flags
from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.notices import Notice, counted, listed, note, question
from wearline.params.base import AllBut, Where
from wearline.tables.cells import Cells
from wearline.tables.table import Table, no_column
from wearline.tables.values import holds, near_miss


def keep_rows(table: Table, where: Where, key: str = "read.where") -> Table:
    """The table with only those rows, and a note on the others. `key` is where `where` stands in params.

    The table must have each of the columns, and some row must be left.
    """
    if not where:
        return table
    kept = chosen_rows(table, where, key)
    if not kept.any():
        raise none_kept(table, where, key)
    if not kept.all():
        table.notices.append(dropped_note(table, int((~kept).sum()), len(table), key))
    return table._select(kept)


def chosen_rows(table: Table, where: Where, key: str) -> Flags:
    """Which rows to keep, with a question on a value that seems misspelt."""
    for name in where:
        if len(matching(name, table.columns)) != 1:
            raise no_column(
                table, f"`{key}` names {name!r}, which is not one column here", f"Correct `{key}`"
            )
    for column, values, _ in _conditions(table._cells, where):
        if miss := near_miss(table[column].column, values):
            text = (
                f"`{key}` lists {miss[0]!r}, which column {column!r} does not hold, though it has {miss[1]!r}"
            )
            table._tell(question(key, f"{table.path.name}: {text}. Correct or remove that value."))
    return matching_rows(table._cells, where)


def matching_rows(cells: Cells, where: Where) -> Flags:
    """Which rows meet the conditions on those columns that the cells have."""
    kept = np.ones(len(cells.rows), bool)
    for column, values, is_kept in _conditions(cells, where):
        kept &= holds(cells.columns[column], values) == is_kept
    return kept


def dropped_note(table: Table, dropped: int, rows: int, key: str) -> Notice:
    return note("rows_dropped", f"{table.path.name}: `{key}` dropped {dropped:,} of {counted(rows, 'row')}.")


def none_kept(table: Table, where: Where, key: str) -> InputError:
    columns = [column for column, _, _ in _conditions(table._cells, where)]
    held = "; ".join(
        f"{name!r} holds {listed(table[name].column.coded[1].to_pylist(), 8)}" for name in columns
    )
    return table.error(None, None, f"`{key}` keeps no row: {held}", f"Correct `{key}`")


def _conditions(cells: Cells, where: Where) -> Iterator[tuple[str, list[str], bool]]:
    """Each column, its listed values, and whether they are those to keep."""
    for name, values in where.items():
        for column in matching(name, list(cells.columns)):
            if isinstance(values, AllBut):
                yield column, values.values, False
            else:
                yield column, values, True
