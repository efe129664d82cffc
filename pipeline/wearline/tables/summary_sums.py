"""Rows that only their arithmetic shows to be totals."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow.compute as pc

from wearline.core.arrays import Flags, Floats
from wearline.tables import arrow
from wearline.tables.cell_units import split_units, usual_unit
from wearline.tables.cells import BadCells, Cells, Column
from wearline.tables.headers import is_name
from wearline.tables.numbers import ANY_NUMBER, mostly_numbers, parse_numbers

_LEAST_STEPS = 100  # of the values' common step, in a sum that is unlikely to be chance
_NO_CHANCE = 5e-5  # so that hardly one table in 10,000 loses a row of data
_MOST_AT_END = 8  # summary rows that have no known label
MOST_CHECKED = 2000  # rows whose arithmetic is checked
_FAR_ABOVE = 2.5  # times the largest value, which a life or a reading hardly is by chance
_CHANCE_FAR_ABOVE = 0.01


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


def summaries_at_end(cells: Cells, labelled: list[int]) -> Flags:
    """The last rows, whatever their names, that hold a statistic more closely than chance would have it."""
    count = len(cells.rows)
    found = np.zeros(count, bool)
    first = next(iter(cells.columns.values()))
    if not (cells.is_last and count <= MOST_CHECKED and first.is_text):
        return found
    last = first.text[-1].as_py()
    if not is_name(last) or arrow.equals(first.text, last).sum() > 1:
        return found
    table = numeric_table(cells)
    is_data = ~np.isin(np.arange(count), labelled)
    for start in range(max(count - _MOST_AT_END, 3), count):
        above = table[:, :start][:, is_data[:start]]
        rows = [row for row in range(start, count) if is_data[row]]
        if rows and _least_chance(table[:, start], above) < _NO_CHANCE:
            found[rows] = all(_least_chance(table[:, row], above) < 1 for row in rows)
            break
    return found


def _least_chance(row: Floats, block: Floats) -> float:
    """How likely a row of data is to hold one statistic in every column as closely; 1 if it holds none."""
    least = 1.0
    for statistic in (np.sum, np.mean, np.median, np.min, np.max, partial(np.std, ddof=1)):
        chance = 1.0
        for value, values in zip(row, block, strict=True):
            values = values[np.isfinite(values)]
            if not np.isfinite(value) or len(values) < 3 or not np.ptp(values):
                continue
            if abs(value - statistic(values)) > 0.51 * _last_digit(value):
                break
            step = _common_step(values)
            is_on_grid = np.isclose(step, _common_step(np.r_[values, value]), atol=0)
            window = step if is_on_grid else _last_digit(value)
            chance *= max(np.mean(values == value), min(window / np.ptp(np.r_[values, value]), 1))
            if value > _FAR_ABOVE * values.max() > 0:
                chance *= _CHANCE_FAR_ABOVE
        else:
            least = min(least, chance)
    return least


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
        off_grid(values) or values[-1] > _FAR_ABOVE * np.nanmax(values[:-1], initial=0) > 0
        for values in table[np.isfinite(last)]
    )


def agrees(row: Floats, block: Floats, statistic: Callable[[Floats], Any], tolerance: float) -> int:
    """In how many columns the row holds the block's statistic, if it does in most of those that tell."""
    verdicts = []
    for value, values in zip(row, block, strict=True):
        values = values[np.isfinite(values)]
        is_constant = len(values) > 1 and set(values) <= {value, 0}  # it would match by itself
        if np.isfinite(value) and values.any() and not is_constant:
            rounding = min(_last_digit(value) / 2, 4 * tolerance * abs(value))  # of a figure with two digits
            verdicts.append(abs(value - statistic(values)) <= max(tolerance * abs(value), rounding))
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


def off_grid(values: Floats) -> bool:
    """Whether the last of the values has too many digits to be the others' sum by chance."""
    return bool(abs(values[-1]) > _LEAST_STEPS * _common_step(values))


def _common_step(values: Floats) -> float:
    places = 10.0 ** (8 - np.floor(np.log10(np.nanmax(np.abs(values), initial=1e-200))))
    return float(np.gcd.reduce(np.round(np.nan_to_num(values) * places).astype(np.int64)) / places)


def _last_digit(value: float) -> float:
    """The size of the last digit that is written, such as 0.01 in 718.75."""
    return 10.0 ** -len(np.format_float_positional(value, 12).partition(".")[2].rstrip("0"))


def numeric_table(cells: Cells) -> Floats:
    """The numeric columns as the rows of an array, with NaN for all that is no number."""
    found = []
    for column in cells.columns.values():
        if usual_unit(column):
            column = split_units(column)[0]
        elif not mostly_numbers(column):
            continue
        elif column.is_text and b"%" in arrow.text_bytes(column.values):
            column = Column(pc.utf8_rtrim(column.text, "% "), stored=column.stored)
        known = arrow.matches(column.text, ANY_NUMBER) if column.is_text else np.ones(len(cells.rows), bool)
        values = np.full(len(known), np.nan) if column.stored is None else column.stored.copy()
        try:
            values[known] = parse_numbers(column.select(known), None, ",", lambda: {"."}, lambda *_: None)
        except BadCells:
            continue
        found.append(values)
    return np.array(found).reshape(-1, len(cells.rows))
