"""Read the failures observed in a development programme."""

from datetime import UTC, date, datetime, time

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.names import matching, words
from wearline.core.notices import warning
from wearline.core.vocabulary import BARE_END, CENSORED, END_OF_TEST
from wearline.growth.tracking import check_failure_times, check_periods
from wearline.params.growth import GrowthStudy
from wearline.studies.counts import row_counts
from wearline.tables import Table
from wearline.tables.columns import Columns

MOST_FAILURES = 100_000
_OTHER_LAYOUTS = ("failed", "censored", "status", "state", "suspensions", "system", "unit")
_LEAST_RISING = 4  # fewer counts may well rise by chance
_NO_FAILURE = f"(?i:{BARE_END}|{END_OF_TEST}|{CENSORED})".replace("_", "[ _]")  # for cells as written
_GAP_WORDS = {"between", "tbf", "mtbf", "interarrival", "gap", "gaps", "interval", "previous", "last"}


def read_failures(table: Table, study: GrowthStudy) -> tuple[Floats, float | None, Floats | None]:
    """The cumulative failure times in order, any stated end of testing, and for totals the periods' ends."""
    resolved = Columns(table, study.columns, only=("time", "count"))
    if len(table.columns) == 1 and not resolved.found:
        resolved.take("time", table.columns[0])
    columns = resolved.find_all()
    _take_count(resolved)
    resolved.note_unused("`columns` can give a column of the failures a role.")
    if (column := columns.get("time")) is None:
        raise table.error(
            None,
            None,
            "the table holds neither failure causes nor cumulative failure times",
            "Causes need cause, kind, probability or rate, and fix_probability; see `columns`",
        )
    if doubts := [name for word in _OTHER_LAYOUTS for name in matching(word, resolved.unused)]:
        remedy = (
            "List only failures, on one clock of cumulative test time, and give the stop as `end_time`. If "
            "that is so, list the column in `columns.ignore`"
        )
        raise table.error(None, doubts[0], "the table seems to hold survivors or several clocks", remedy)
    cumulative = "cum" in column.lower() or table.is_dates(column)
    if _GAP_WORDS.intersection(words(column)) and not cumulative:
        remedy = "Add them up to cumulative test times, or rename the column if it holds those"
        raise table.error(None, column, "the heading says that these are times between failures", remedy)
    times, end = _clock(table, column, study)
    table.refuse(times <= 0, column, "not after the start of testing", "Give the cumulative time or date")
    if end is not None:
        table.refuse(times > end, column, "after the end of testing", "Correct the cell or `end_time`")
    counts, ends = _counts(resolved, study, times), None
    if (counts == 0).any() or (counts > 1).mean() > 0.5:
        ends = _period_ends(table, column, times, end, cumulative)
        end = float(ends[-1])
    elif (np.diff(times) < 0).any() and not cumulative:
        table.notices.append(
            warning(
                "times_out_of_order",
                f"Column {column!r} is out of order, and was read as cumulative times. If it holds the times "
                "between failures, add them up first.",
            )
        )
    times = np.sort(np.repeat(times, counts.astype(int)))
    try:
        check_failure_times(times, end) if ends is None else check_periods(times, ends)
    except InputError as error:
        raise table.error(None, column, error.cause, error.remedy) from None
    return times, end, ends


def _counts(resolved: Columns, study: GrowthStudy, times: Floats) -> Floats:
    table, column, order = resolved.table, resolved.found.get("count"), np.argsort(times, kind="stable")
    if column and "cum" in column.lower():
        counts = resolved.counts("count")
        counts[order] = np.diff(counts[order], prepend=0)
        table.refuse(counts < 0, column, "a cumulative count cannot fall", "Correct the row")
    else:
        counts = row_counts(resolved, "columns", study.columns.count)
        if len(counts) >= _LEAST_RISING and (np.diff(counts[order]) > 0).all() and not study.columns.count:
            remedy = "Head it `cumulative_failures`, or if each is its row's own, name it in `columns.count`"
            raise table.error(None, column, "the counts only rise, so they could be running totals", remedy)
    if counts.sum() > MOST_FAILURES:
        raise table.error(None, None, f"more than the limit of {MOST_FAILURES:,} failures", "Track one phase")
    return counts


def _take_count(resolved: Columns) -> None:
    """Take a running total of failures, and refuse other unused columns that would change their number."""
    table = resolved.table
    for name in list(resolved.unused):
        remedy = "Keep only the failures, and give the stop as `end_time`"
        table.refuse(table[name].matches(_NO_FAILURE), name, "this row is no failure", remedy)
        if "count" in resolved.found or "failures" not in words(name) or _GAP_WORDS.intersection(words(name)):
            continue
        values = table[name].values() if table.is_numeric(name) else np.ones(1)
        if (values % 1 == 0).all() and values.max() > 1 and (np.diff(np.sort(values)) != 1).any():
            if "cum" not in name.lower():
                remedy = "Name each row's own number in `columns.count`, or list this in `columns.ignore`"
                raise table.error(None, name, "this column is unused, but seems to count failures", remedy)
            resolved.take("count", name)


def _period_ends(table: Table, column: str, times: Floats, end: float | None, cumulative: bool) -> Floats:
    """Testing that went on after the last row is one more period, without a failure."""
    if not cumulative:
        remedy = (
            "Give the cumulative time at each period's end, in order, under the heading `cumulative_time`"
        )
        table.refuse(np.r_[False, np.diff(times) <= 0], column, "these may be the periods' lengths", remedy)
    table.notices.append(
        warning(
            "period_totals",
            f"The rows were read as totals of periods that end at {column!r}, the first from the start of "
            "testing. If failures came at those very times, give each a row of its own.",
        )
    )
    return np.unique(np.r_[times, end or times.max()])


def _clock(table: Table, column: str, study: GrowthStudy) -> tuple[Floats, float | None]:
    """The failures and the end, as time since testing began."""
    if not table.is_dates(column):
        if isinstance(study.end_time, date):
            raise table.error(None, column, "`end_time` is a date, but these are not", "Give it as a number")
        return table.times(column, study.time_unit), study.end_time
    if study.start_date is None:
        raise table.error(None, column, "dates need the start of testing", "Set `start_date`")
    seconds = table.dates(column, "seconds")
    unit = np.abs(seconds).max() / np.abs(table.dates(column, study.time_unit)).max()
    start = _seconds(study.start_date)
    end = (_seconds(study.end_time) - start) / unit if isinstance(study.end_time, date) else study.end_time
    return (seconds - start) / unit, end


def _seconds(moment: date) -> float:
    exact = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
    return exact.replace(tzinfo=exact.tzinfo or UTC).timestamp()
