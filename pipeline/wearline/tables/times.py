"""A column of ages or dates, counted in the study's unit of time."""

import math
import re

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.multiples import FLATTENED, multiples_in, spelt_out, without_conditions
from wearline.core.names import is_missing, matching, plain_name, split_bracket
from wearline.core.time_units import TimeUnit, unit_words
from wearline.core.units import is_physical
from wearline.tables.cells import name_rows
from wearline.tables.dates import mostly_dates, orders_shown, parse_dates, placeholders
from wearline.tables.durations import mostly_durations, parse_durations
from wearline.tables.field import Field
from wearline.tables.headings import CLOCK_FORM
from wearline.tables.numbers import mostly_numbers
from wearline.tables.numeric_dates import date_form, to_instants

UNIT_HEADING = re.compile(r"(\w+_)?(units?|uom)|units?_of_\w+")
_FIVE_DIGITS = re.compile(r"\d{5}|\d\.\d+[eE]").match


def stated_unit(field: Field) -> TimeUnit | None:
    """The unit that the heading states. Durations that state none count in hours."""
    if field.name.lower().endswith("min") and matching(field.name[:-3] + "max", list(field.table.columns)):
        return None
    heading = field.heading
    if (form := CLOCK_FORM.search(heading)) and form["minutes"]:
        return TimeUnit.named("seconds")
    if "/" in heading and is_physical(split_bracket(heading)[1]):  # such as mm/s
        return None
    stated = TimeUnit.of_header(heading)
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
    warn_if_flattened(field)
    if stated and mostly_durations(field.column):
        values = _seconds_in(field, stated) * 1e6 / microseconds(field, unit or stated.name)
    else:
        values = field.numbers(allow_missing=True)
        if stated and (column := unit_column_of(field)):
            codes, texts = field.table.columns[column].coded
            own = map(TimeUnit.named, texts.to_pylist())
            values *= np.array([conversion(field, each, unit or stated.name) for each in own])[codes]
        elif stated and unit:
            values *= conversion(field, stated, unit)
        elif unit:
            values *= _unknown_conversion(field, unit)
    field.refuse_gaps(np.isnan(values), "number", allow_missing)
    return values


def _seconds_in(field: Field, stated: TimeUnit) -> Floats:
    """12:30 is in hours and minutes, unless the heading says mm:ss or there are tenths, as in 12:30.5."""
    with field.placing():
        seconds = parse_durations(field.column)
    has_two_parts = field.matches(r"\d+:\d\d([.,]\d+)?")
    form = CLOCK_FORM.search(field.heading)
    if (form and form["minutes"]) or field.matches(r"\d+:\d\d[.,]\d+").any():
        return np.where(has_two_parts, seconds / 60, seconds)
    if has_two_parts.any() and not form:
        assumed = "times such as 12:30 were read as hours and minutes"
        if stated.name in ("minutes", "seconds"):
            field.ask("read.units", f"{assumed}. Give the column `mm:ss` or `h:mm` in `read.units`")
        else:
            field.warn("clock_times_assumed", assumed)
    return seconds


def _unknown_conversion(field: Field, unit: str) -> float:
    """For a heading with no known unit. It may have a multiple, or the same word as the study's unit."""
    multiples = multiples_in(spelt_out(field.heading))[0]
    words = unit_words(field.heading)
    if not (multiples or words):
        return 1.0
    own = {word.removesuffix("s") or word for word in re.findall(r"\w+", spelt_out(unit))}
    if words is None or not own.issuperset(words):
        ask_unit(field, unit)
        return 1.0
    factor = math.prod(multiples) / math.prod(multiples_in(spelt_out(f"({unit})"))[0])
    if factor != 1:
        field.warn("scale_applied", f"the figures were multiplied by {factor:g}, as the heading says")
    return factor


def ask_unit(field: Field, assumed: str) -> None:
    """A unit that is not known may be the study's own, but only params can say so."""
    if field.restated:
        cause = f"the unit that `read.units` gives is neither known nor the study's {assumed}"
        raise field.error(None, cause, "Use a unit that docs/files.md lists, or correct `time_unit`")
    remedy = f"State it in `read.units`, such as `{{{field.name!r}: {assumed}}}` if that is right"
    field.ask("read.units", f"the heading's unit is not known, and was taken to be {assumed}. {remedy}")


def warn_if_flattened(field: Field) -> None:
    if found := FLATTENED.search(without_conditions(spelt_out(field.heading))):
        field.warn("exponent_assumed", f"10{found[2]} was read as 10 to the power of {found[2]}")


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
        raise field.error(None, cause, "Correct `time_unit`, or the unit in the heading or `read.units`")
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
