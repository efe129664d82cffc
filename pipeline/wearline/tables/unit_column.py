"""Find the column of units under a header that is not a usual one, and doubt one that has a rival."""

import numpy as np

from wearline.core.identifiers import Likeness, likeness
from wearline.core.names import plain_name
from wearline.core.notices import Notice, warning
from wearline.tables.columns import Columns
from wearline.tables.table import Table


def lookalikes(columns: Columns, least: Likeness = Likeness.MARK) -> list[str]:
    """The unused columns that could name the units, the likeliest first."""
    named = [column for column in columns.unused if likeness(column) >= least]
    return sorted((c for c in named if _holds_names(columns.table, c)), key=likeness, reverse=True)


def take_unit(columns: Columns, column: str, rows_each: int = 2) -> str:
    """Take the column as the unit, unless another divides its units into smaller ones of `rows_each` rows.

    Of `Equipment` and `Pump ID`, the first may hold just the kind of machine. If it has one value, it does.
    """
    table = columns.table
    rivals = [other for other in lookalikes(columns) if _divides(table, other, column, rows_each)]
    if rivals and len(table.labels(column, True)[1]) == 1:
        return take_unit(columns, rivals[0], rows_each)
    if rows_each > 1 and likeness(column) == Likeness.MARK and _is_distinct(table, column):  # a row's number?
        rivals = [other for other in lookalikes(columns, Likeness.THING) if not _is_distinct(table, other)]
    if rivals:
        raise columns.ambiguous("unit", [column, rivals[0]])
    columns.take("unit", column)
    return column


def note_guess(columns: Columns) -> list[Notice]:
    """A sentence, if the header of the column that was found leaves room for doubt."""
    column = columns.found.get("unit", "unit")
    if plain_name(column) in columns.roles["unit"].aliases or likeness(column) >= Likeness.THING:
        return []
    return [
        warning(
            "unit_column_assumed",
            f"Column {column!r} was taken to name the units. `columns.unit` settles it.",
        )
    ]


def _divides(table: Table, rival: str, column: str, rows_each: int) -> bool:
    outer, groups = table.labels(column, True)
    inner, names = table.labels(rival, True)
    pairs = len(np.unique(outer * len(names) + inner))
    is_nested = pairs == len(names) and not table.is_numeric(rival)
    is_likely = is_nested or likeness(rival) == Likeness.IDENTIFIER
    return is_likely and "" not in names and len(groups) < pairs <= len(table) / rows_each


def _is_distinct(table: Table, column: str) -> bool:
    return len(table.labels(column, True)[1]) == len(table)


def _holds_names(table: Table, column: str) -> bool:
    """Neither dates nor measurements."""
    names = table.labels(column, True)[1]
    has_fractions = table.is_numeric(column) and any(
        name.replace(",", ".").partition(".")[2].strip("0") for name in names
    )
    return any(names) and not (has_fractions or table.is_dates(column))
