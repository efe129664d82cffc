"""Read the log of a fleet's failures and renewals."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.names import matching, plain_name
from wearline.core.notices import Notice, listed, note, warning
from wearline.core.vocabulary import CALLED_OFF, FAILURE, event_of
from wearline.params.base import ReadOptions
from wearline.records.layout import DATE_NAMES, TIME_NAMES, FleetLayout, holds_times_of_day, locate
from wearline.records.side_tables import machines_of, read_side_table, spans_in
from wearline.tables import Table
from wearline.tables.quantities import ages
from wearline.tables.reader import no_rows
from wearline.tables.table import no_column

_SOUNDS_FATAL = re.compile(
    r"fail|breakdown|broke|(unplanned|unscheduled|corrective|emergency)_(repl|remov|overh)"
)
_REASON_NAMES = ("reason", "cause", "removal_reason")
_LENGTH_NAMES = ("lifetime", "life_length", "run_life", "time_between_failures", "tbf")
_EVENT_NAMES = ("event", "event_type", "type", "action", "activity", "kind", "what", "work", "status")
_WHEN_NAMES = ("event_time", "event_date", "failure_time", "failure_date", "when", "start", "start_time")
_RESTART_NAMES = ("restart", "restarted", "restored", "back_in_service", "end", "end_time", "end_date")


@dataclass(frozen=True)
class EventLog:
    events: dict[
        str, list[tuple[float, str]]
    ]  # each machine's times and kinds; `restart` is a logged end of downtime
    dated: bool
    day: float  # the length of a day, if the log gives dates without a time of day; else 0
    written: dict[str, list[float]] = field(default_factory=dict)  # the counts that end lives, in file order

    @property
    def has_failures(self) -> bool:
        return any(kind == "failure" for own in self.events.values() for _, kind in own)

    def of(self, machines: list[str]) -> Self:
        events = {name: self.events[name] for name in machines if name in self.events}
        return replace(self, events=events, written={name: self.written.get(name, []) for name in events})


def read_events(
    path: Path, options: ReadOptions, layout: FleetLayout, known: list[str], dated: bool, like: str | None
) -> tuple[EventLog, list[Notice]]:
    """The log and notices. The readings, of `known` machines, are `dated` or state the unit `like`."""
    try:
        table = read_side_table(path, options)
    except InputError as error:
        if error.cause != no_rows(path).cause:
            raise
        return EventLog({}, dated, 0.0), [note("no_events", f"{path.name} lists no events.")]
    unit, machines = machines_of(table, layout, known)
    time = _time_column(table, layout, dated)
    is_dated = table.is_dates(time)
    clocks = matching(layout.time_of_day or "time", table.columns) if is_dated else []
    of_day = next((column for column in clocks if holds_times_of_day(table, column)), None)
    others = [column for column in table.columns if column not in (unit, time, of_day, *layout.scope)]
    of_failures = "fail" in plain_name(time)  # a log of nothing else needs no column of events
    event = table.find("event", None, _EVENT_NAMES) or (others[0] if len(others) == 1 else None)
    if event is None and not of_failures:
        raise no_column(
            table, "no column says what happened", "Add a column `event`, with words like failure"
        )
    restart = next((column for name in _RESTART_NAMES for column in matching(name, others)), None)
    clock = layout.time_unit if dated else "days"  # beside a counter, dates only place the events

    def times_of(column: str) -> Floats:
        if is_dated:
            return table.dates(column, clock, True)
        return spans_in(table, column, layout.time_unit, like, True)

    kinds = _kinds(table, event, layout.event_words) if event else ["failure"] * len(table)
    times = times_of(time)
    remarks = _amend(kinds, table, [column for column in others if column != event])
    if of_day:
        times += np.nan_to_num(ages(table, of_day, clock, True))
    used = np.array([kind != "ignore" for kind in kinds])
    table.refuse(used & np.isnan(times), time, "the event has no time", "Fill in the cell, or delete the row")
    table.refuse(used & (times < 0) & (not is_dated), time, "an age cannot be negative", "Correct the cell")
    restarts = times_of(restart) if restart else np.full(len(table), np.nan)
    events: dict[str, set[tuple[float, str]]] = defaultdict(set)
    ends: dict[str, list[float]] = defaultdict(list)
    are_lengths = any(matching(name, [time]) for name in _LENGTH_NAMES) and time != layout.time
    for row in np.flatnonzero(used).tolist():
        own = ends[machines[row]]
        if are_lengths:
            times[row] += own[-1] if own else 0
        if kinds[row] != "repair" and times[row] not in own:
            own.append(float(times[row]))
        events[machines[row]].add((float(times[row]), kinds[row]))
        if restarts[row] > times[row] and kinds[row] != "repair":
            events[machines[row]].add((float(restarts[row]), "restart"))
    written = {} if is_dated or are_lengths else dict(ends)
    if are_lengths:
        table[time].warn(
            "life_lengths",
            "the times were read as the lengths of each unit's lives, in the order of the rows",
        )
    elif unordered := _unordered(written):
        table[time].warn(
            "unordered_events",
            f"the times of {listed(unordered)} are out of order. They were read as one running count; if "
            "each is the length of a life, the lives are wrong, so head the column `lifetime`",
        )
    if unused := [column for column in others if column not in (event, restart, *remarks)]:
        table.notices.append(note("unused_columns", f"{path.name}: columns not used: {', '.join(unused)}."))
    days = table.dates(time, "days", True)[used] if is_dated else np.empty(0)
    whole_days = not of_day and not np.any(days % 1) and days.any()
    day = float(times[used][days != 0][0] / days[days != 0][0]) if whole_days else 0.0
    return EventLog(
        {name: sorted(own) for name, own in events.items()}, is_dated, day, written
    ), table.notices


def _amend(kinds: list[str], table: Table, others: list[str]) -> list[str]:
    """Heed work that was called off, and replacements made for a failure. Returns the columns used."""
    used = []
    for column in others:
        name = plain_name(column)
        if name in _REASON_NAMES:
            rows = table[column].matches(f"(?i:{FAILURE})") & (np.array(kinds) == "replacement")
            kind = "failure"
            what = "replacements were read as failures"
        else:
            rows = table[column].matches(f"(?i:{CALLED_OFF})") & name.endswith(("status", "state"))
            kind = "ignore"
            what = "events that were called off were not used"
        for row in np.flatnonzero(rows).tolist():
            kinds[row] = kind
        if rows.any():
            table[column].warn("events_amended", f"{rows.sum():,} {what}")
            used.append(column)
    return used


def _unordered(ends: dict[str, list[float]]) -> list[str]:
    """The machines whose ends go back in time, in a log where others go forward."""
    if all(each == sorted(each, reverse=True) for each in ends.values()):
        return []
    return [machine for machine, each in ends.items() if each != sorted(each)]


def _time_column(table: Table, layout: FleetLayout, dated: bool) -> str:
    """The column that counts as the readings do, else one of dates if the readings have those too."""
    names = filter(None, (layout.time, layout.date, *_WHEN_NAMES, *DATE_NAMES, *TIME_NAMES))
    found = list(dict.fromkeys(filter(None, (locate(table, "time", name) for name in names))))
    restarts = [column for name in _RESTART_NAMES for column in matching(name, table.columns)]
    unnamed = [column for column in table.columns if column not in found and table.is_dates(column)]
    unnamed = [column for column in unnamed if column not in restarts] or unnamed
    if len(unnamed) > 1 and (dated or layout.date) and not any(map(table.is_dates, found)):
        cause = f"any of {listed(unnamed)} could say when each event happened"
        raise table.error(None, None, cause, "Call the right one `time`")
    found += unnamed
    found = found or [column for name in _LENGTH_NAMES for column in matching(name, table.columns)]
    if not found:
        raise no_column(table, "no column says when each event happened", "Call it `time`")
    dates = [column for column in found if table.is_dates(column)]
    counts = [column for column in found if column not in dates]
    if fitting := dates if dated else dates + counts if layout.date else counts:
        return fitting[0]
    own, theirs = ("ages", "dates") if dated else ("dates", "ages")
    cause = f"the events have {own}, but the readings only {theirs}"
    remedy = f"Give the events {theirs}, or the readings a column of {own}"
    if dated:
        remedy += ". Serial dates need the heading `date`"
    raise table.error(None, found[0], cause, remedy)


def _kinds(table: Table, column: str, words: Mapping[str, str]) -> list[str]:
    """Each row's `failure`, `replacement`, `repair` or `ignore`."""
    codes, texts = table.labels(column, allow_missing=True)
    stated = {plain_name(word): kind for word, kind in words.items()}
    kinds = []
    unknown = Counter[str]()
    for code, text in enumerate(texts):
        word = plain_name(text)
        kind = stated.get(word) or event_of(word)
        if kind is None and _SOUNDS_FATAL.search(word):
            remedy = f"Say so in `event_words`, such as {{{text!r}: failure}} or {{{text!r}: ignore}}"
            table.refuse(codes == code, column, "it is not clear whether this event ends a life", remedy)
        if kind is None:
            unknown[text] = int(np.sum(codes == code))
        kinds.append(kind or "ignore")
    if unknown:
        table.notices.append(
            warning(
                "unused_events",
                f"{table.path.name}: {unknown.total():,} events were not used: {listed(list(unknown))}. If "
                "one of them ends a life, say so in `event_words`.",
            )
        )
    return [kinds[code] for code in codes.tolist()]
