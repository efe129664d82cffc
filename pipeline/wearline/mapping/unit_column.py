"""Find the column of units under a header that is not a usual one, and doubt one that has a rival."""

import numpy as np

from wearline.core.identifiers import Likeness, likeness
from wearline.mapping.roles import Roles
from wearline.tables.table import Table


def lookalikes(roles: Roles, least: Likeness = Likeness.MARK) -> list[str]:
    """The unused columns that could name the units, the likeliest first."""
    named = [column for column in roles.unused if likeness(column) >= least]
    return sorted((c for c in named if holds_names(roles.table, c)), key=likeness, reverse=True)


def take_unit(roles: Roles, column: str, rows_each: int = 2) -> str:
    """Take the column as the unit, unless another divides its units into smaller ones of `rows_each` rows.

    Of `Equipment` and `Pump ID`, the first may hold just the kind of machine. If it has one value, it does.
    """
    table = roles.table
    rivals = [other for other in lookalikes(roles) if _divides(table, other, column, rows_each)]
    if rivals and len(table.labels(column, True)[1]) == 1:
        return take_unit(roles, rivals[0], rows_each)
    if rows_each > 1 and likeness(column) == Likeness.MARK and _is_distinct(table, column):  # a row's number?
        rivals = [other for other in lookalikes(roles, Likeness.THING) if not _is_distinct(table, other)]
    if rivals:
        cause = f"the columns {column!r} and {rivals[0]!r} could both be `unit`"
        raise table.error(None, None, cause, f"Give the exact name of one in `{roles.key}.unit`")
    roles.choose("unit", column, "it is named like a column of units, and holds names")
    return column


def _divides(table: Table, rival: str, column: str, rows_each: int) -> bool:
    outer, groups = table.labels(column, True)
    inner, names = table.labels(rival, True)
    pairs = len(np.unique(outer * len(names) + inner))
    is_nested = pairs == len(names) and not table.is_numeric(rival)
    is_likely = is_nested or likeness(rival) == Likeness.IDENTIFIER
    return is_likely and "" not in names and len(groups) < pairs <= len(table) / rows_each


def _is_distinct(table: Table, column: str) -> bool:
    return len(table.labels(column, True)[1]) == len(table)


def holds_names(table: Table, column: str) -> bool:
    """Neither dates nor measurements."""
    if not table.is_numeric(column):  # which spares sorting a long column of serials
        return bool(table[column].column.sample()) and not table.is_dates(column)
    names = table.labels(column, True)[1]
    has_fractions = any(name.replace(",", ".").partition(".")[2].strip("0") for name in names)
    return any(names) and not (has_fractions or table.is_dates(column))
