"""Find a wear table's ages and dates."""

import re

import numpy as np

from wearline.core.errors import InputError
from wearline.core.names import plain_name, words
from wearline.core.notices import listed
from wearline.core.time_units import TimeUnit
from wearline.mapping.wear.survey import Survey, distinct_share
from wearline.tables.durations import mostly_durations
from wearline.tables.times import stated_unit

METER = re.compile(r"^(run|running|operating|service|engine|total|cumulative)_|since_new|meter|^tsn$")
_SINCE_READING = re.compile(r"(since_(last|previous)|between)_(insp|read|meas|visit|check)")
_PLANNED = {"next", "due", "planned", "scheduled", "last", "previous"}  # of a date that is not the reading's
_YEARS = 1950, 2100
_IN_ORDER = 0.9  # of the steps, which go one way in a column that is in order


def find_time(survey: Survey) -> None:
    """An age changes within a unit. A meter goes before a date, and other ages are rivals."""
    roles = survey.roles
    table = survey.table
    needed = not survey.inspections or any(each.time is None for each in survey.inspections.values())
    if "time" in roles.found or not needed:
        return
    fittings = roles.named_like("installed")
    named = roles.candidates("time", lambda column: _holds_times(survey, column))
    named += [
        c for c in survey.numeric() if c not in named and roles.suits("time", c) and stated_unit(table[c])
    ]
    named = [column for column in named if column not in fittings] or named
    named = list(filter(survey.varies, named)) or _unnamed(survey) or named
    if not named:
        raise _no_time(survey)
    dates = [column for column in named if table.is_dates(column)]
    ages = [column for column in named if column not in dates]
    ages = [column for column in ages if _converts(survey, column)] or ages
    if not any(plain_name(column) in roles.roles["time"].aliases for column in ages):
        ages.sort(key=lambda column: not METER.search(plain_name(column)))
    is_meter = bool(ages and METER.search(plain_name(ages[0])) and _converts(survey, ages[0]))
    # Dates can only count in a unit that params state.
    if not ages or (named[0] in dates and survey.study.time_unit and not is_meter):
        first, *others = [column for column in dates if _PLANNED.isdisjoint(words(column))] or dates
        others += ages
    else:
        first, *others = ages
    roles.choose("time", first, "it is the likeliest age or date")
    survey.rival_clocks = [column for column in others if _is_rival(survey, column, first)]


def _holds_times(survey: Survey, column: str) -> bool:
    table = survey.table
    if mostly_durations(table[column].column) and not table.is_dates(column):  # which may be the time of day
        return bool(np.fmax.reduce(survey.numbers(column)) >= 24) or not any(
            map(table.is_dates, table.columns)
        )
    return table.is_numeric(column) or table.is_dates(column)


def _unnamed(survey: Survey) -> list[str]:
    """The only column that rises through each unit's rows, and is not named like readings; or the dates."""
    roles = survey.roles
    rising = [
        column
        for column in survey.numeric()
        if roles.suits("time", column)
        and column not in roles.named_like("value")
        and survey.has_histories
        and np.all(survey.steps(column) > 0)
        and not is_counter(survey, column)
    ]
    if len(rising) == 1 and (survey.readings or len(survey.numeric()) > 1) and _is_shared(survey, rising[0]):
        return rising
    dates = [c for c in roles.unused if survey.table.is_dates(c) and c not in roles.named_like("installed")]
    return list(filter(survey.varies, dates))


def _is_shared(survey: Survey, column: str) -> bool:
    """Ages are whole numbers, or the same for several units. Readings are seldom either."""
    numbers = survey.numbers(column)
    return bool(np.all(numbers % 1 == 0)) or distinct_share(numbers) <= 0.5


def is_counter(survey: Survey, column: str) -> bool:
    """Whether it only numbers the rows, or each unit's visits."""
    numbers = survey.numbers(column)
    return len(numbers) > 4 and bool(
        np.all(np.diff(numbers) == 1) or (survey.has_histories and np.all(survey.steps(column) == 1))
    )


def _no_time(survey: Survey) -> InputError:
    table = survey.table
    for column in survey.roles.candidates("time", lambda column: stated_unit(table[column])):
        table.times(column, survey.study.time_unit)  # which refuses its cells by name
    if survey.inspections:
        return _no_run_time(survey)
    remedy = "Name it in `columns.time`; for a sheet with a column for each inspection, give `inspections`"
    return table.error(None, None, f"none of {', '.join(table.columns)} looks like time", remedy)


def _no_run_time(survey: Survey) -> InputError:
    first_two = list(survey.inspections.items())[:2]
    example = ", ".join(f"{column}: {0 if own.time == 0 else 500}" for column, own in first_two)
    cause = "the sheet does not say how long the units ran between inspections"
    return survey.table.error(None, None, cause, f"Give the times, as in `inspections: {{{example}}}`")


def _converts(survey: Survey, column: str) -> bool:
    own = stated_unit(survey.table[column])
    wanted = TimeUnit.named(survey.study.time_unit or "")
    return not (own and wanted.is_listed) or own.measures == wanted.measures


def _is_rival(survey: Survey, column: str, time: str) -> bool:
    """Not if it is the same clock in another unit, or wanders while `time` is in order."""
    own, other = survey.steps(column), survey.steps(time)
    if len(own) == len(other) > 0:
        if _in_order(other) and np.mean(np.sign(own) == np.sign(other)) < 0.6:
            return False
        if survey.table.is_dates(time) and survey.table.is_dates(column):
            return not np.allclose(own, other)
    ratios = survey.numbers(column) / np.where(survey.numbers(time) == 0, np.nan, survey.numbers(time))
    return not np.fmax.reduce(ratios) <= 1.001 * np.fmin.reduce(ratios) or survey.table.is_dates(time)


def _in_order(steps: np.ndarray) -> bool:
    return bool(max(np.mean(steps >= 0), np.mean(steps <= 0)) >= _IN_ORDER)


def are_intervals(survey: Survey) -> bool:
    return not survey.inspections and bool(
        _SINCE_READING.search(plain_name(survey.roles.found.get("time", "")))
    )


def find_installed(survey: Survey) -> None:
    """The date, or the meter's reading, from which a part's age counts."""
    roles = survey.roles
    table = survey.table
    if "time" not in roles.found or {"installed", "run_time"} & set(roles.found):
        return
    time = roles.found["time"]

    def fits(column: str) -> bool:
        is_alike = table.is_dates(column) if table.is_dates(time) else column in survey.numeric()
        return is_alike and bool(np.all(survey.numbers(column) <= survey.numbers(time)))

    def is_clock(column: str) -> bool:
        return table.is_dates(time) or column in roles.named_like("time")

    if roles.find("installed", lambda column: is_clock(column) and fits(column)) or not table.is_dates(time):
        return
    for column in filter(fits, roles.unused):
        is_first_reading = np.isin(survey.numbers(column), survey.numbers(time)).all()
        if not (survey.varies(column) or is_first_reading):
            text = (
                f"{table.path.name}: ages count from each unit's first reading, though {column!r} holds an "
                "earlier date. If the parts were new then, name it in `columns.installed`; if not, in "
                "`columns.ignore`."
            )
            roles.mapping.ask("columns.installed", text)


def settle(survey: Survey) -> None:
    """Once the runs are known: the rivals that got no role, the date, and what the times count."""
    roles = survey.roles
    time = roles.found.get("time")
    if time and (rivals := [column for column in survey.rival_clocks if column in roles.unused]):
        roles.ask("time", f"{listed([time, *rivals])} could each be `time`, and {time!r} was taken")
    if time and survey.table.is_dates(time):
        is_run = any(own.time == 0 for own in survey.inspections.values())
        if is_run and "installed" not in roles.found:
            raise _no_run_time(survey)
        return
    if "date" not in roles.found:
        _find_date(survey)
    if not survey.study.time_is:
        _find_count(survey, time)


def _find_date(survey: Survey) -> None:
    roles = survey.roles
    dates = [
        column
        for column in dict.fromkeys([*roles.named_like("date"), *roles.unused])
        if survey.table.is_dates(column)
        and not survey.table.is_numeric(column)
        and _PLANNED.isdisjoint(words(column))
        and column not in roles.named_like("installed")
        and np.isfinite(survey.numbers(column)).any()
        and survey.varies(column)
    ]
    if dates and (survey.has_histories or dates[0] in roles.named_like("date")):
        roles.choose("date", dates[0], "it holds the readings' dates")


def _find_count(survey: Survey, time: str | None) -> None:
    table = survey.table
    if time and are_intervals(survey):
        if np.bincount(survey.parts(), survey.numbers(time) > 0).max() > 1:
            cause = "the heading says that these are times between readings"
            raise table.error(
                None, time, cause, "If they are, and the rows are in order, set `time_is: interval`"
            )
        return
    fixed = [own.time for own in survey.inspections.values() if isinstance(own.time, float)]
    times = np.append(fixed, survey.numbers(time) if time else [])
    if len(times) and _YEARS[0] <= times.min() and times.max() <= _YEARS[1]:
        unit = survey.roles.clock(survey.roles.mapping.applied(survey.study).time_unit)
        if unit is None:
            raise table.error(None, time, "the times could be calendar years", "Set `time_unit`")
        if TimeUnit.named(unit).name == "years":
            survey.choose("time_is", "calendar", "the times are years of the calendar")
