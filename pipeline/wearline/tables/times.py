"""A column of ages or dates, counted in the study's unit of time."""

import re

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.names import is_missing, matching, plain_name
from wearline.core.time_units import TimeUnit
from wearline.tables.cells import name_rows
from wearline.tables.dates import mostly_dates, orders_shown, parse_dates, placeholders
from wearline.tables.durations import mostly_durations, parse_durations
from wearline.tables.field import Field
from wearline.tables.numbers import mostly_numbers
from wearline.tables.numeric_dates import date_form, to_instants

UNIT_HEADING = re.compile(r"(\w+_)?(units?|uom)|units?_of_\w+")
_FIVE_DIGITS = re.compile(r"\d{5}|\d\.\d+[eE]").match


def stated_unit(field: Field) -> TimeUnit | None:
    """The unit that the heading states. Durations that state none count in hours."""
    if field.name.lower().endswith("min") and matching(field.name[:-3] + "max", list(field.table.columns)):
        return None
    stated = TimeUnit.of_header(field.heading)
    if not stated and (column := unit_column_of(field)):
        return TimeUnit.named(field.table.columns[column].text[0].as_py())
    return stated or (TimeUnit.named("hours") if mostly_durations(field.column) else None)


def unit_column_of(field: Field) -> str | None:
    """The next column, if it is named like `unit` or `UoM` and gives each row's unit of time."""
    names = list(field.table.columns)
    for name in names[names.index(field.name) + 1 :][:1]:
        if UNIT_HEADING.fullmatch(plain_name(name)) and not TimeUnit.of_header(field.heading):
            texts = field.table.columns[name].coded[1].slice(0, 20).to_pylist()
            # A capital such as D or H is likelier to name a machine.
            if texts and all(
                TimeUnit.named(text).is_listed and not re.fullmatch("[A-Z]", text) for text in texts
            ):
                return name
    return None


def ages_in(field: Field, unit: str | None, allow_missing: bool) -> Floats:
    """Numbers or durations; NaN for empty cells."""
    stated = stated_unit(field)
    if stated and mostly_durations(field.column):
        with field.placing():
            values = parse_durations(field.column) * 1e6 / microseconds(field, unit or stated.name)
        if field.column.stored is None and field.matches(r"\d+:\d\d").any():
            field.warn("clock_times_assumed", "times such as 12:30 were read as hours and minutes")
    else:
        values = field.numbers(allow_missing=True)
        if stated and (column := unit_column_of(field)):
            codes, texts = field.table.columns[column].coded
            own = map(TimeUnit.named, texts.to_pylist())
            values *= np.array([conversion(field, each, unit or stated.name) for each in own])[codes]
        elif stated and unit:
            values *= conversion(field, stated, unit)
    field.refuse_gaps(np.isnan(values), "number", allow_missing)
    return values


def conversion(field: Field, stated: TimeUnit, unit: str, whose: str = "") -> float:
    """How many of the study's units make one of those that the heading states."""
    wanted = _study_unit(unit)
    if stated.measures == wanted.measures:
        if stated.size != wanted.size:
            field.warn("unit_converted", f"{whose}{stated.name} were converted to {unit}")
        return stated.size / wanted.size
    # A unit that is not listed may be another word for the same, and `cycle` often just numbers the readings.
    if wanted.is_listed and plain_name(field.heading) not in ("cycle", "cycles"):
        cause = f"the heading counts in {stated.name}, which do not convert to the study's {unit}"
        raise field.error(None, cause, "Correct `time_unit`, or the heading")
    if wanted.is_listed or stated.name != "cycles":
        field.warn("time_unit_assumed", f"{whose}{stated.name} were taken to be the study's {unit}")
    return 1.0


def holds_dates(field: Field) -> bool:
    return mostly_dates(field.column) or _numeric_form(field) is not None


def instants_of(field: Field, allow_missing: bool) -> tuple[Ints, Flags]:
    """Microseconds since 1970, and which rows have no date."""
    if form := _numeric_form(field):
        values = field.values()
        missing = np.isnan(values)
        found = to_instants(values, form)
        field.refuse(~np.isfinite(found) & ~missing, "there is no such date", "Correct the cell")
        field.warn(
            "numeric_dates", f"the numbers were read as {form}; if they are ages, head them like `age (h)`"
        )
        instants = np.nan_to_num(found).astype(np.int64)
    else:
        with field.placing():
            instants, missing = parse_dates(
                field.column, field.options.day_first, lambda: orders_shown(field.table.columns.values())
            )
    field.refuse_gaps(missing, "date", allow_missing)
    if (unreal := placeholders(instants, missing)).any():
        if not allow_missing:
            field.refuse(unreal, "this is a placeholder for no date", "Fill in the date, or delete the row")
        field.warn(
            "placeholder_dates", f"a placeholder was read as no date in {name_rows(field.table.rows[unreal])}"
        )
    return instants, missing | unreal


def microseconds(field: Field, unit: str | None) -> int:
    """The length of the unit in which the column's dates or durations are to be counted."""
    if (length := _study_unit(unit or "").microseconds) is None:
        problem = f"cannot be counted in {unit!r}" if unit else "need a unit to be counted in"
        remedy = "Set `time_unit` to seconds, minutes, hours, days, weeks, months or years"
        raise field.error(None, f"the column holds dates or times, which {problem}", remedy)
    return length


def _study_unit(unit: str) -> TimeUnit:
    """`flight hours` are hours."""
    return TimeUnit.of_header(f"({unit})") or TimeUnit.named(unit)


def _numeric_form(field: Field) -> str | None:
    column = field.column
    if column.is_text and not column.mostly(_FIVE_DIGITS, lambda text: len(text) < 2 or is_missing(text)):
        return None
    return date_form(field.values(), field.heading) if mostly_numbers(column) else None
