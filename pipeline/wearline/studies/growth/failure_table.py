"""Read the failures observed in a development programme."""

from datetime import UTC, date, datetime, time

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.names import matching, words
from wearline.growth.tracking import check_failure_times
from wearline.params.growth import GrowthStudy
from wearline.studies.counts import row_counts
from wearline.tables import Table
from wearline.tables.columns import Columns

MOST_FAILURES = 100_000
_OTHER_LAYOUTS = ("failed", "censored", "status", "state", "suspensions", "system", "unit")
_GAP_WORDS = {"between", "tbf", "mtbf", "interarrival", "gap", "gaps", "interval", "previous", "last"}


def read_failures(table: Table, study: GrowthStudy) -> tuple[Floats, float | None]:
    """The cumulative failure times in order, and the time at which testing stopped if it is stated."""
    resolved = Columns(table, study.columns, only=("time", "count"))
    if len(table.columns) == 1 and not resolved.found:
        resolved.take("time", table.columns[0])
    columns = resolved.find_all()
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
    if (np.diff(times) < 0).any() and not cumulative:
        table.notes.append(
            f"Column {column!r} is out of order, and was read as cumulative times. If it holds the times "
            "between failures, add them up first."
        )
    counts = row_counts(resolved, "columns", study.columns.count, least=1)
    if (counts > 1).mean() > 0.5:
        table.notes.append(
            "Most rows hold several failures, and all of a row's are taken to have come at its time. If they "
            "are totals of periods, that makes them too late and understates growth: give each its own time."
        )
    if counts.sum() > MOST_FAILURES:
        raise table.error(None, None, f"more than the limit of {MOST_FAILURES:,} failures", "Track one phase")
    times = np.sort(np.repeat(times, counts.astype(int)))
    try:
        check_failure_times(times, end)
    except InputError as error:
        raise table.error(None, column, error.cause, error.remedy) from None
    return times, end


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
