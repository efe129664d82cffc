"""Read the failures observed in a development programme."""

from datetime import date

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.growth.tracking import check_failure_times, check_periods
from wearline.params.growth import GrowthStudy
from wearline.records.life.ages import moment_in
from wearline.tables.named import NamedColumns
from wearline.tables.quantities import ages
from wearline.tables.table import no_column

MOST_FAILURES = 100_000


def read_failures(columns: NamedColumns, study: GrowthStudy) -> tuple[Floats, float | None, Floats | None]:
    """The cumulative failure times in order, any stated end of testing, and for totals the periods' ends."""
    table = columns.table
    column = columns.found.get("time") or columns.found.get("time_between")
    if column is None:
        raise no_column(table, "no column is named as `time`", "Set `columns.time`")
    times, end = _clock(columns, column, study)
    table.refuse(times <= 0, column, "not after the start of testing", "Give the cumulative time or date")
    if end is not None:
        table.refuse(times > end, column, "after the end of testing", "Correct the cell or `end_time`")
    counts = _counts(columns, times)
    ends = None
    if study.periods:  # testing that went on after the last row is one more period, without a failure
        ends = np.unique(np.r_[times, end or times.max()])
        end = float(ends[-1])
    else:
        remedy = "Set `periods: true` if the rows are totals of periods, or give the stop as `end_time`"
        table.refuse(counts == 0, None, "the row holds no failure", remedy)
    times = np.sort(np.repeat(times, counts.astype(int)))
    try:
        check_failure_times(times, end) if ends is None else check_periods(times, ends)
    except InputError as error:
        raise table.error(None, column, error.cause, error.remedy) from None
    return times, end, ends


def _counts(columns: NamedColumns, times: Floats) -> Floats:
    table = columns.table
    counts = columns.counts("count") if "count" in columns.found else np.ones(len(table))
    if column := columns.found.get("running_total"):
        order = np.argsort(times, kind="stable")
        counts[order] = np.diff(columns.counts("running_total")[order], prepend=0)
        table.refuse(counts < 0, column, "a cumulative count cannot fall", "Correct the row")
    if counts.sum() > MOST_FAILURES:
        raise table.error(None, None, f"more than the limit of {MOST_FAILURES:,} failures", "Track one phase")
    return counts


def _clock(columns: NamedColumns, column: str, study: GrowthStudy) -> tuple[Floats, float | None]:
    """The rows' times and the end, as time since testing began."""
    table = columns.table
    unit = study.time_unit
    end = study.end_time
    if "time" in columns.found and table.is_dates(column):
        if study.start_date is None:
            raise table.error(None, column, "dates need the start of testing", "Set `start_date`")
        start = moment_in(study.start_date, table[column], unit)
        if isinstance(end, date):
            end = moment_in(end, table[column], unit) - start
        return table.dates(column, unit) - start, end
    if isinstance(end, date):
        raise table.error(None, column, "`end_time` is a date, but these are not", "Give it as a number")
    times = ages(table, column, unit)
    if "time" in columns.found:
        return times, end
    table.refuse(times < 0, column, "a time between failures cannot be negative", "Correct the cell")
    return np.cumsum(times), end
