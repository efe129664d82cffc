"""The columns of a table of observed failures, and what its rows stand for."""

import re
from functools import partial

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.names import matching, plain_name, words
from wearline.core.notices import listed, warning
from wearline.core.vocabulary import BARE_END, CENSORED, END_OF_TEST
from wearline.mapping.life import looks
from wearline.mapping.life.looks import figures, holds_ages, trying
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.params.growth import FAILURE_ROLES, GrowthStudy
from wearline.tables import Table
from wearline.tables.times import stated_unit

_OTHER_LAYOUTS = ("failed", "censored", "status", "state", "suspensions", "system", "unit")
_LEAST_RISING = 4  # fewer counts may well rise by chance, or run 1, 2, 3
_SURE_COUNTS = ("count", "quantity", "qty")  # headings under which nobody numbers rows
_NO_FAILURE = f"(?i:{BARE_END}|{END_OF_TEST}|{CENSORED})".replace("_", "[ _]")  # for cells as written
_DISCOUNTED = re.compile(r"(non|not|no)_.*|non(relevant|chargeable)|irrelevant|nff")
_GAP_WORDS = {"between", "tbf", "mtbf", "interarrival", "gap", "gaps", "interval", "previous", "last"}


def propose_failures(table: Table, study: GrowthStudy, mapping: Mapping) -> None:
    roles = Roles(table, study.columns, mapping, only=FAILURE_ROLES)
    if not {"time", "time_between"} & set(roles.found):
        _propose_time(roles)
    if not {"count", "running_total"} & set(roles.found):
        _propose_count(roles)
    if study.periods is None:
        _propose_periods(roles)
    if not (study.columns.time or study.columns.time_between or mapping.applied(study).periods):
        _ask_if_gaps(roles)
    if not study.without_flag:
        _doubt_rows(roles)
    roles.ignore_rest("`columns` can give a column of the failures a role.")


def _is_cumulative(table: Table, column: str) -> bool:
    return "cum" in column.lower() or table.is_dates(column)


def _propose_time(roles: Roles) -> None:
    table = roles.table
    found = roles.candidates("time")
    timed = [name for name in roles.unused if holds_ages(table, name) and stated_unit(table[name])]
    found = found or [name for name in timed if _is_cumulative(table, name) or len(timed) == 1]
    found = found or [name for name in roles.unused if "time" in words(name) and holds_ages(table, name)]
    if not found and len(table.columns) == 1:
        found = roles.unused
    if not found:
        cause = "the table holds neither failure causes nor cumulative failure times"
        remedy = (
            "Name the times in `columns.time`. Causes need cause, probability or rate, and fix_probability"
        )
        raise table.error(None, None, cause, remedy)
    column = found[0]
    if _GAP_WORDS.intersection(words(column)) and not _is_cumulative(table, column):
        remedy = (
            "Name it in `columns.time_between` if the rows are in the order of the failures, or in "
            "`columns.time` if it holds cumulative times"
        )
        raise table.error(None, column, "the heading says that these are times between failures", remedy)
    rivals = looks.longer_times(roles, column)
    if not _is_cumulative(table, column):  # a second clock, unless it only counts the first in another unit
        own = figures(table, column)
        clocks = roles.candidates("time", partial(holds_ages, table))
        rivals += [
            name for name in clocks if name != column and not looks.in_same_order(figures(table, name), own)
        ]
    roles.choose("time", column, "it is named like a time", list(dict.fromkeys(rivals)))


def _propose_count(roles: Roles) -> None:
    table = roles.table
    if (column := roles.find("count", table.is_numeric)) is None:
        _propose_running_total(roles)
        return
    counts = figures(table, column)
    if len(counts) < _LEAST_RISING:
        return
    if looks.runs_on(counts) and plain_name(column) not in _SURE_COUNTS:
        remedy = "If it numbers them, list it in `columns.ignore`; if it counts, name it in `columns.count`"
        raise table.error(None, column, "the column could be a count, but seems to number the rows", remedy)
    if (np.diff(counts[np.argsort(_times(roles), kind="stable")]) > 0).all():
        remedy = "Name it in `columns.running_total`, or if each is its row's own, in `columns.count`"
        raise table.error(None, column, "the counts only rise, so they could be running totals", remedy)
    if "fail" not in column.casefold() and plain_name(column) != "count" and counts.max() > 1:
        roles.mapping.ask(
            "columns.count",
            f"{table.path.name}: {column!r} was taken to count each row's failures, but it may count parts. "
            "Name it in `columns.count`, or list it in `columns.ignore`.",
        )


def _propose_running_total(roles: Roles) -> None:
    """Other unused columns that would change the number of failures are refused."""
    table = roles.table
    for name in roles.unused:
        is_named = "failures" in words(name) and not _GAP_WORDS.intersection(words(name))
        if is_named and looks.holds_counts(table, name):
            if "cum" not in name.lower():
                remedy = (
                    "Name it in `columns.count` or `columns.running_total`, or list it in `columns.ignore`"
                )
                raise table.error(None, name, "this column is unused, but seems to count failures", remedy)
            roles.choose("running_total", name, "it counts the failures so far")
            return


def _times(roles: Roles) -> Floats:
    """In any unit; the rows' order where they cannot be read."""
    table = roles.table
    times = np.arange(len(table), dtype=float)
    if column := roles.found.get("time"):
        with trying(table):
            times = table.dates(column, "days") if table.is_dates(column) else figures(table, column)
    return times


def _propose_periods(roles: Roles) -> None:
    """A row is a period's total if any has no failure, or most have several."""
    table = roles.table
    times = _times(roles)
    if "running_total" in roles.found:
        counts = np.diff(figures(table, roles.found["running_total"])[np.argsort(times)], prepend=0)
    elif "count" in roles.found:
        counts = figures(table, roles.found["count"])
    else:
        return
    if not ((counts == 0).any() or (counts > 1).mean() > 0.5):
        return
    column = roles.found.get("time") or roles.found["time_between"]
    if not _is_cumulative(table, column):
        remedy = (
            "If they are, name them in `columns.time_between`. If they are cumulative, set `periods: true`"
        )
        table.refuse(np.r_[False, np.diff(times) <= 0], column, "these may be the periods' lengths", remedy)
    roles.mapping.choose("periods", True, "the rows hold no failure, or several")
    text = (
        f"The rows were read as totals of periods that end at {column!r}, the first from the start of "
        "testing. If failures came at those very times, set `periods: false`."
    )
    roles.mapping.notices.append(warning("period_totals", text))


def _ask_if_gaps(roles: Roles) -> None:
    column = roles.found["time"]
    steps = np.diff(_times(roles))
    if (steps < 0).any() and (steps > 0).any() and not _is_cumulative(roles.table, column):
        roles.mapping.ask(
            "columns.time",
            f"{roles.table.path.name}: {column!r} is out of order, and was read as cumulative times. If it "
            "is, name it in `columns.time`; if it holds times between failures, in `columns.time_between`.",
        )


def _doubt_rows(roles: Roles) -> None:
    """Every row counts as a failure, unless an unused column may say otherwise."""
    table = roles.table
    for name in roles.unused:
        remedy = "Keep only the failures, with `read.where`, and give the stop as `end_time`"
        table.refuse(table[name].matches(_NO_FAILURE), name, "this row is no failure", remedy)
    varied = [name for name in roles.unused if len(looks.spellings(table, name)) > 1]
    if doubts := [name for word in _OTHER_LAYOUTS for name in matching(word, varied)]:
        remedy = (
            "List only failures, on one clock of cumulative test time, and give the stop as `end_time`. If "
            "that is so, list the column in `columns.ignore`"
        )
        raise table.error(None, doubts[0], "the table seems to hold survivors or several clocks", remedy)
    for name in varied:
        cells = looks.labels(table, name)
        is_split = "" not in cells and looks.splits_in_two(table, name)
        if is_split or any(_DISCOUNTED.fullmatch(plain_name(cell)) for cell in cells):
            roles.mapping.ask(
                "read.where",
                f"{table.path.name}: every row was counted as a failure, but {name!r} sorts them into "
                f"{listed(sorted(looks.spellings(table, name)))}. List the values that count in "
                f"`read.where`, as `{{{name!r}: [...]}}`. If all do, set `without_flag: failed`.",
            )
