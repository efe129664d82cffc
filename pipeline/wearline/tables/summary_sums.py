"""Rows that only their arithmetic shows to be totals."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.tables import arrow
from wearline.tables.cells import BadCells, Cells, Column
from wearline.tables.numbers import ANY_NUMBER, mostly_numbers, parse_numbers

_LEAST_STEPS = 100  # of the values' common step, in a sum that is unlikely to be chance
MOST_CHECKED = 2000  # rows whose arithmetic is checked
_FAR_ABOVE = 2.5  # times the largest value, which a life or a reading hardly is by chance


def nameless_sums(cells: Cells) -> Flags:
    """Rows without a name that hold the sums of those above, or as the last row their means."""
    columns = list(cells.columns.values())
    found = np.zeros(len(cells.rows), bool)
    nameless = _nameless(columns[0])
    nameless[-1] |= cells.is_last and cells.rows[-1] > cells.rows[-2] + 1 and len(columns) == 1
    if not nameless.any():
        found[-1] = ends_with_sums(cells) and not _may_be_chance(numeric_table(cells))
        return found
    table = numeric_table(cells)
    start = 0
    for row in np.flatnonzero(nameless)[:MOST_CHECKED] if 2 * nameless.sum() < len(found) else ():
        totals = table[:, row]
        found[row] = row > start + 1 and agrees(totals, table[:, start:row], np.sum, 1e-4)
        if row == len(found) - 1:
            found[row] |= any(agrees(totals, table[:, ~nameless], each, 1e-4) for each in (np.sum, np.mean))
        start = row + 1 if found[row] else start
    return found


def ends_with_sums(cells: Cells) -> bool:
    """Whether the last row has no text, and holds the exact sums of the rows above."""
    if not _may_end_with_sums(cells):
        return False
    table = numeric_table(cells)
    names = [each for each in cells.columns.values() if not mostly_numbers(each)]
    return bool(agrees(table[:, -1], table[:, :-1], np.sum, 1e-9)) and all(each.blank()[-1] for each in names)


def _may_be_chance(table: Floats) -> bool:
    """Times on a grid, such as 168, 336, 504 and 1008, add up in one column without being a total."""
    last = table[:, -1]
    above = table[:, :-1]
    if agrees(last, above, np.sum, 1e-9) > 1:
        return False
    return not any(
        _off_grid(values) or values[-1] > _FAR_ABOVE * np.nanmax(values[:-1], initial=0) > 0
        for values in table[np.isfinite(last)]
    )


def agrees(row: Floats, block: Floats, statistic: Callable[[Floats], Any], tolerance: float) -> int:
    """In how many columns the row holds the block's statistic, if it does in most of those that tell."""
    verdicts = []
    for value, values in zip(row, block, strict=True):
        values = values[np.isfinite(values)]
        is_constant = len(values) > 1 and set(values) <= {value, 0}  # it would match by itself
        if np.isfinite(value) and values.any() and not is_constant:
            verdicts.append(np.isclose(value, statistic(values), rtol=tolerance, atol=0))
    # One row shares its unit and time with its neighbour, so there every column must agree.
    is_enough = 2 * sum(verdicts) > len(verdicts) if block.shape[1] > 1 else all(verdicts)
    return sum(verdicts) if is_enough else 0


def _may_end_with_sums(cells: Cells) -> bool:
    """A quick look at the columns that are parsed already, which spares most logs the full one."""
    if not (cells.is_last and 3 < len(cells.rows) <= MOST_CHECKED):
        return False
    parsed = (arrow.floats(column.values) for column in cells.columns.values() if column.is_number)
    verdicts = [
        np.isclose(values[-1], np.nansum(values[:-1])) for values in parsed if np.isfinite(values[-1])
    ]
    return len(verdicts) < 3 or any(verdicts)


def _nameless(first: Column) -> Flags:
    """The empty cells of a first column that holds names or numbers its rows."""
    blank = first.blank()
    if blank.any() and mostly_numbers(first):
        filled = arrow.select(first.text, ~blank)
        if not (arrow.matches(filled, r"\d{1,15}").all() and set(np.diff(arrow.integers(filled))) <= {0, 1}):
            return np.zeros_like(blank)
    return blank


def _off_grid(values: Floats) -> bool:
    places = 10.0 ** (8 - np.floor(np.log10(np.nanmax(np.abs(values), initial=1e-200))))
    steps = np.round(np.nan_to_num(values) * places).astype(np.int64)
    return bool(abs(steps[-1]) > _LEAST_STEPS * np.gcd.reduce(steps))


def numeric_table(cells: Cells) -> Floats:
    """The numeric columns as the rows of an array, with NaN for all that is no number."""
    found = []
    for column in filter(mostly_numbers, cells.columns.values()):
        known = arrow.matches(column.text, ANY_NUMBER) if column.is_text else np.ones(len(cells.rows), bool)
        values = np.full(len(known), np.nan) if column.stored is None else column.stored.copy()
        try:
            values[known] = parse_numbers(column.select(known), None, ",", lambda: {"."}, lambda *_: None)
        except BadCells:
            continue
        found.append(values)
    return np.array(found).reshape(-1, len(cells.rows))
