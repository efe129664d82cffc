"""A table's ages, probabilities, rates and readings, each in the unit that its heading states."""

import re
from dataclasses import replace

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.multiples import multiples_in, spelt_out
from wearline.core.names import split_bracket
from wearline.core.notices import counted, listed
from wearline.core.time_units import TimeUnit
from wearline.core.units import Scale, scale_of
from wearline.tables import arrow
from wearline.tables.cells import name_rows
from wearline.tables.field import Field
from wearline.tables.numbers import NO_READING
from wearline.tables.table import Table
from wearline.tables.times import ages_in, ask_unit, conversion, warn_if_flattened

_OVERLOAD = 1e30  # instruments write 9.9e37 and the like for a reading beyond their range
_LOST_CODES = {-999, -999.25, -999.9, -9999, -99999, -32768, 9999, 99999}  # loggers' marks for no reading
_CODE_GAP = 20  # how many times larger than every other reading such a number must be to count as one
_DIVISOR = re.compile(r"(?:/|\b(?:pro|je|par|por) )[\d ]*([^\W\d]+)")  # in a rate's brackets


def ages(table: Table, column: str, unit: str | None, allow_missing: bool = False) -> Floats:
    """Numbers or durations, counted in `unit`; NaN for empty cells where those are allowed."""
    return ages_in(table[column], unit, allow_missing)


def bounded(table: Table, column: str, unit: str | None) -> tuple[Floats, Flags, Flags]:
    """Ages, and which of them are written as `>1500` or `1500+`, and which as `<100`."""
    field = table[column]
    above = field.matches(r"[>≥].*|.*\+")
    below = field.matches(r"[<≤]=? ?\d.*")
    bare = field.without(r"^[<>≤≥]=? ?| ?\+$") if (above | below).any() else field
    return ages_in(bare, unit, False), above, below


def fractions(table: Table, column: str, like: str | None = None) -> Floats:
    """Probabilities, NaN where empty. A column that states no scale has that of the column `like`."""
    scale = _scale(table, column, like)
    if scale.per and scale.per.measures == "time":
        cause = "the heading states a rate, but the column is read as a probability"
        raise table.error(None, column, cause, "Name it in `columns.rate`, or correct the heading")
    return _scaled(table[column], scale)


def rates(table: Table, column: str, unit: str | None, like: str | None = None) -> Floats:
    """Failures per `unit`, NaN where empty. A column that states no scale has that of the column `like`."""
    field = table[column]
    scale = _scale(table, column, like)
    if unit and scale.per:
        return _scaled(field, scale) / conversion(field, scale.per, unit, "the rates' ")
    divisor = _DIVISOR.search(multiples_in(spelt_out(split_bracket(field.heading)[1]))[1])
    if unit and divisor and not spelt_out(unit).startswith(divisor[1]):
        ask_unit(field, f"per {unit}")
    return _scaled(field, scale)


def rate_unit(table: Table, column: str) -> TimeUnit | None:
    """The unit of time by which the heading counts failures."""
    return (scale_of(table.heading(column)) or Scale()).per


def readings(table: Table, column: str) -> Floats:
    """Measured values; NaN for missing cells and, with a note, for words such as `Bad` and for `inf`."""
    field = table[column]
    lost = field.matches(NO_READING)
    bare = field.without(f"^{NO_READING}$") if lost.any() else field
    if bare.column.is_text and bare.column.mostly(lambda text: text.endswith("%")):
        if bare.column.stored is None or np.isnan(bare.column.stored).all():  # a sheet's own 5 % is 0.05
            field.warn("percent_read", "a cell such as 71% was read as 71")
        bare = bare.without(" ?%$")
    values = bare.values()
    ends = np.fmin.reduce(values), np.fmax.reduce(values)
    if ends[0] < -_OVERLOAD or ends[1] > _OVERLOAD:
        lost |= np.abs(values) > _OVERLOAD
    for code in _LOST_CODES.intersection(ends):
        if (
            0
            < np.fmax.reduce(np.abs(values[~np.isin(values, list(_LOST_CODES))]), initial=0)
            < abs(code) / _CODE_GAP
        ):
            lost |= values == code
    if count := int(lost.sum()):
        words = listed(arrow.distinct(arrow.select(field.column.text, lost))[1], 4)
        where = name_rows(table.rows[lost])
        field.warn("readings_lost", f"{counted(count, 'reading')} counted as missing: {words} in {where}")
        values[lost] = np.nan
    return values


def unfilled(table: Table, column: str) -> Flags:
    """The rows that are empty or hold a placeholder for a date, where that means still running."""
    if table.is_dates(column):
        return np.isnan(table.dates(column, "days", allow_missing=True))
    empty = np.array(table.texts(column, allow_missing=True)) == ""
    table[column].refuse_gaps(empty, "cell", True)
    return empty


def _scale(table: Table, column: str, like: str | None) -> Scale:
    scale = scale_of(table.heading(column))
    if scale is None:
        remedy = "State it in `read.units`, like %, ppm, per year, per 10^6 h or FIT"
        raise table.error(None, column, "the heading states a scale that is not understood", remedy)
    if like is None or scale.per:
        return scale
    other = _scale(table, like, None)
    return other if scale == Scale() else replace(scale, per=other.per)


def _scaled(field: Field, scale: Scale) -> Floats:
    """A cell's own % sign, typed or from a sheet's format, stands for that of the heading."""
    signed = field.matches(r".*\d ?%")
    values = (field.without(" ?%$") if signed.any() else field).numbers(allow_missing=True)
    warn_if_flattened(field)
    if scale.factor != 1:
        field.warn("scale_applied", f"the figures were multiplied by {scale.factor:g}, as the heading says")
    typed = True if field.column.stored is None else np.isnan(field.column.stored)  # a sheet's 5 % is 0.05
    own = np.where(typed, 0.01, 1) * (100 if scale.is_percent else 1)
    return values * np.where(signed, own, 1) * scale.factor
