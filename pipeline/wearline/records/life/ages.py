"""Turn each layout of a life table into intervals that hold the units' lives."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from typing import Self

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.names import matching, words
from wearline.core.notices import note
from wearline.life.data import LifeData, select
from wearline.params.life import LifeStudy
from wearline.records.life.status import Status, flag_column, read_status, survivors_by_mode
from wearline.tables import quantities
from wearline.tables.cells import Column
from wearline.tables.field import Field
from wearline.tables.named import NamedColumns
from wearline.tables.table import no_column
from wearline.tables.times import ages_in, microseconds

STRESS_ROLES = ("stress", "second stress")
MOST_UNITS = 1e9
_LOGARITHM = r"(?i)(log_?10|lg|ln)(?![a-z])|log ?\("  # a bare `log` may be a logbook
_INFINITY = r"\+?([Ii]nf(inity)?|INF|∞)"


@dataclass(frozen=True)
class LifeRows:
    """Lives as read. A row of the table that holds both failures and survivors gives two."""

    lives: LifeData
    places: Ints  # the table's row
    in_service: Flags  # unfailed, and not known to have been removed

    def only(self, rows: Flags | Ints) -> Self:
        return replace(
            self, lives=select(self.lives, rows), places=self.places[rows], in_service=self.in_service[rows]
        )


def take_stresses(columns: NamedColumns, study: LifeStudy) -> None:
    for role, stress in zip(STRESS_ROLES, study.stress, strict=False):
        found = matching(stress.column, columns.table.columns)
        if len(found) != 1:
            raise no_column(columns.table, f"there is no column {stress.column!r}", "Correct `stress.column`")
        columns.take(role, found[0])


def read_rows(columns: NamedColumns, study: LifeStudy, unit: str | None) -> LifeRows:
    table, roles = columns.table, columns.found
    _require_layout(columns)
    if not {"lower", "time", "removed"} & set(roles):
        return _two_lists(columns, unit)
    status, in_place = _status(columns), np.zeros(len(table), bool)
    if "lower" in roles:
        lower, upper = _intervals(columns, status, unit)
    else:
        if "time" in roles:
            ages, status = _written_ages(columns, status, unit)
        else:
            ages, in_place = _spans(columns, study, unit)
        lower, upper = _ends(columns, ages, _or_stated(columns, study, status), in_place)
    places, counts = np.arange(len(table)), _counts(columns, "count")
    entry = _entry(columns, np.where(np.isinf(upper), lower, upper), unit)
    if "failures" in roles:
        failures = _counts(columns, "failures")
        survivors = _counts(columns, "suspensions") if "suspensions" in roles else counts - failures
        remedy = "Give the row's units, failed or not, in a `count` column"
        table.refuse(survivors < 0, roles["failures"], "there are more failures than units", remedy)
        lower, upper = np.r_[lower, np.where(np.isinf(upper), lower, upper)], np.r_[upper, upper + np.inf]
        places, counts = np.tile(places, 2), np.r_[failures, survivors]
    if entry is not None:
        entry = entry[places]
        lower = np.maximum(lower, entry)
    if "last_seen" in roles:
        in_place = quantities.unfilled(table, roles.get("time") or roles["removed"])
    in_service = in_place[places] if in_place.any() else np.isinf(upper)
    return LifeRows(LifeData(lower, upper, counts, entry), places, in_service).only(counts > 0)


def _require_layout(columns: NamedColumns) -> None:
    roles = columns.found
    needed = ["failures"] if "suspensions" in roles else []
    if {"lower", "upper"} & set(roles):
        needed += ["lower", "upper"]
    elif {"installed", "removed"} & set(roles) and "time" not in roles:
        needed += ["installed", "removed"]
    elif not needed:
        needed = ["time"]
    for role in needed:
        if role not in roles:
            raise no_column(columns.table, f"no column is named as `{role}`", f"Set `columns.{role}`")


def _status(columns: NamedColumns) -> Ints | None:
    table, roles = columns.table, columns.found
    if flag := flag_column(columns):
        return read_status(table, flag)
    if "failures" in roles:
        return (_counts(columns, "failures") > 0).astype(np.int64)
    none = survivors_by_mode(table, roles["mode"]) if "mode" in roles and "lower" not in roles else None
    return (~none).astype(np.int64) if none is not None and none.any() else None


def _written_ages(columns: NamedColumns, status: Ints | None, unit: str | None) -> tuple[Floats, Ints | None]:
    """Ages, among which >1500 is a survivor and <100 a unit found failed."""
    table, column = columns.table, columns.found["time"]
    if table.is_dates(column):
        remedy = "A life needs two dates: name `columns.installed` and `columns.removed`"
        raise table.error(None, column, "this column holds dates, not ages", remedy)
    if re.match(_LOGARITHM, column):
        raise table.error(
            None, column, "the heading says that these are logarithms", "Give the ages themselves"
        )
    if other := columns.found.get("last_seen") or columns.found.get("observed_until"):
        ages, unfailed = (quantities.ages(table, name, unit, allow_missing=True) for name in (column, other))
        ages = np.where(np.isnan(ages), unfailed, ages)
        table.refuse(~(ages >= 0), other, "the unit has no age of 0 or more", "Correct the row")
        return ages, status
    ages, above, below = quantities.bounded(table, column, unit)
    table.refuse(ages < 0, column, "an age cannot be negative", "Correct the cell")
    if not (above | below).any():
        return ages, status
    if status is None:
        table[column].warn(
            "signs_as_status",
            "an age marked > is a survivor's, one marked < is of a unit found failed, and others are "
            "failures",
        )
        status = (~above).astype(np.int64)
    clash = np.where(status == Status.RUNNING, below, above)
    table.refuse(clash, column, "the age's sign contradicts the failure flag", "Correct either")
    return ages, np.where(below, Status.LEFT, status)


def _or_stated(columns: NamedColumns, study: LifeStudy, status: Ints | None) -> Ints:
    """With no flag, `without_flag` says what became of the units that have an end of their own."""
    if status is not None:
        return status
    if study.without_flag is None:
        remedy = "Name the flag in `columns.failed`, or set `without_flag` to failed or running"
        raise columns.table.error(None, None, "nothing says which units failed", remedy)
    has_end = ~quantities.unfilled(columns.table, columns.found.get("time") or columns.found["removed"])
    return (has_end & (study.without_flag == "failed")).astype(np.int64)


def _ends(columns: NamedColumns, ages: Floats, status: Ints, in_place: Flags) -> tuple[Floats, Floats]:
    table, roles = columns.table, columns.found
    column = roles.get("time") or roles["removed"]
    failed = status != Status.RUNNING
    table.refuse(failed & in_place, column, "the unit failed, but has no removal", "Fill in the cell")
    remedy = "Name both ends in `columns.lower` and `columns.upper`"
    table.refuse(status == Status.INTERVAL, roles.get("failed"), "an interval needs two ages", remedy)
    remedy = "Give its age, or leave out a unit that was dead on arrival and account for it apart"
    table.refuse(failed & (ages == 0), column, "a Weibull life cannot end at age 0", remedy)
    return np.where(status == Status.LEFT, 0.0, ages), np.where(failed, ages, np.inf)


def _spans(columns: NamedColumns, study: LifeStudy, unit: str | None) -> tuple[Floats, Flags]:
    """Each unit's time in service, and whether it is still in place."""
    table, installed, removed = columns.table, columns.found["installed"], columns.found["removed"]
    if table.is_dates(installed):
        start, end = table.dates(installed, unit), table.dates(removed, unit, allow_missing=True)
        if other := columns.found.get("last_seen") or columns.found.get("observed_until"):
            end = np.where(np.isnan(end), table.dates(other, unit, allow_missing=True), end)
        today = moment_in(study.as_of, table[installed], unit) if study.as_of else np.nan
        remedy = "Set `as_of` to the date of the records, up to which such units have run"
    else:
        start, end = quantities.ages(table, installed, unit), quantities.ages(table, removed, unit, True)
        today, remedy = np.nan, "Give the latest reading, and mark the unit as running in a `failed` column"
    in_place = np.isnan(end)
    table.refuse(in_place & np.isnan(today), removed, "the unit has no removal", remedy)
    table.refuse(in_place & (start > today), installed, "the unit starts after `as_of`", "Correct either")
    table.refuse(end < start, removed, "the unit was removed before it was installed", "Correct the row")
    return np.where(in_place, today, end) - start, in_place


def moment_in(day: date, dates: Field, unit: str | None) -> float:
    """A date of params, counted as `Table.dates` counts that column."""
    moment = datetime.fromisoformat(day.isoformat())
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() * 1e6 / microseconds(dates, unit)


def _intervals(columns: NamedColumns, status: Ints | None, unit: str | None) -> tuple[Floats, Floats]:
    table, roles = columns.table, columns.found
    if "failures" in roles and "suspensions" not in roles:
        remedy = "Add the units withdrawn at each interval's end, and name them in `columns.suspensions`"
        raise table.error(
            None, roles["failures"], "intervals with a number failed leave the survivors open", remedy
        )
    lower = quantities.ages(table, roles["lower"], unit, allow_missing=True)
    upper = ages_in(_without_infinity(table[roles["upper"]]), unit, allow_missing=True)
    table.refuse(np.isnan(lower) & np.isnan(upper), roles["lower"], "both ends are empty", "Fill in one")
    table.refuse(lower < 0, roles["lower"], "an age cannot be negative", "Correct the cell")
    remedy = "Correct the row; leave `upper` empty for a unit that is still running"
    table.refuse((upper < lower) | (upper <= 0), roles["upper"], "the interval ends too early", remedy)
    last = np.fmax(lower, upper)
    if status is not None:
        # A column such as Weibull++'s State End Time holds a survivor's age too.
        ends_all = "failures" in roles or "state" in words(roles["upper"])
        spans = (upper > lower) & ((lower > 0) | (status != Status.LEFT))
        one_age = (
            (status == Status.EXACT) | (status == Status.LEFT) | ((status == Status.RUNNING) & (not ends_all))
        )
        clash = np.where(one_age, spans, np.isnan(upper) & (status != Status.RUNNING))
        remedy = "A failed unit needs an `upper`; a running one has it empty, or equal to `lower`"
        table.refuse(
            clash, roles.get("failed") or roles["failures"], "the flag contradicts the interval", remedy
        )
        lower = np.select(
            [status == Status.LEFT, np.isin(status, (Status.RUNNING, Status.EXACT))], [0.0, last], lower
        )
        upper = np.where(status == Status.RUNNING, np.nan, last)
    return np.nan_to_num(lower), np.where(np.isnan(upper), np.inf, upper)


def _without_infinity(field: Field) -> Field:
    """R and NumPy write an interval's open end as inf."""
    as_text = replace(field, column=Column(field.column.text))
    return as_text.without(f"^{_INFINITY}$") if as_text.matches(_INFINITY).any() else field


def _two_lists(columns: NamedColumns, unit: str | None) -> LifeRows:
    """The ages of the failures in one column, and those of the survivors in another."""
    table, names = columns.table, [columns.found[role] for role in ("failures", "suspensions")]
    failed, running = (quantities.ages(table, name, unit, allow_missing=True) for name in names)
    table.refuse(failed <= 0, names[0], "a failure's age must be above 0", "Correct the cell, or empty it")
    table.refuse(running < 0, names[1], "an age cannot be negative", "Correct the cell")
    table.notices.append(
        note(
            "lists_of_ages",
            f"There is no column of ages, so {names[0]!r} and {names[1]!r} are read as lists of ages.",
        )
    )
    ages, upper = np.r_[failed, running], np.r_[failed, running + np.inf]
    rows = LifeRows(
        LifeData(ages, upper, np.ones(len(ages))), np.tile(np.arange(len(table)), 2), np.isinf(upper)
    )
    return rows.only(~np.isnan(ages))


def _entry(columns: NamedColumns, last_seen: Floats, unit: str | None) -> Floats | None:
    """Ages at entry: as written, or from a date or a meter reading beside the one at installation."""
    table, column, installed = columns.table, columns.found.get("entry"), columns.found.get("installed")
    if column is None:
        return None
    if table.is_dates(column):
        if not (installed and table.is_dates(installed)):
            remedy = "Name the dates of installation in `columns.installed`, or give the age at entry"
            raise table.error(None, column, "a date of entry gives no age by itself", remedy)
        ages = np.maximum(table.dates(column, unit, allow_missing=True) - table.dates(installed, unit), 0)
    else:
        ages = quantities.ages(table, column, unit, allow_missing=True)
        table.refuse(ages < 0, column, "an age cannot be negative", "Correct the cell")
        if installed and not table.is_dates(installed) and "age" not in words(column):
            ages = np.maximum(ages - quantities.ages(table, installed, unit), 0)
    remedy = "Correct the row, or list the column in `columns.ignore` if it is not when the records begin"
    table.refuse(ages > last_seen * (1 + 1e-9), column, "the unit enters after it was last seen", remedy)
    return np.minimum(np.nan_to_num(ages), last_seen)


def _counts(columns: NamedColumns, role: str) -> Floats:
    """An empty cell beside a filled one of `failures` or `suspensions` is none."""
    if role not in columns.found:
        return np.ones(len(columns.table))
    if "suspensions" not in columns.found:
        return columns.counts(role, most=MOST_UNITS)
    field = columns.table[columns.found[role]]
    counts = field.numbers(allow_missing=True)
    field.refuse_gaps(np.isnan(counts), "count", True)
    counts = np.nan_to_num(counts)
    cause = f"not a count: it must be a whole number from 0 to {MOST_UNITS:,.0f}"
    field.refuse((counts < 0) | (counts % 1 != 0) | (counts > MOST_UNITS), cause, "Correct the cell")
    return counts
