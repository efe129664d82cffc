"""Read the log of a fleet's failures and renewals."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from wearline.core.arrays import Floats
from wearline.core.names import plain_name
from wearline.core.notices import listed
from wearline.core.vocabulary import CALLED_OFF, FAILURE, event_of
from wearline.params.fleets import SideTableKeys
from wearline.records.layout import FleetLayout
from wearline.records.side_tables import machines_of, side_columns, spans_in
from wearline.tables import Table
from wearline.tables.quantities import ages
from wearline.tables.table import no_column


@dataclass(frozen=True)
class EventLog:
    # Each machine's times and kinds. `restart` is a logged end of downtime.
    events: dict[str, list[tuple[float, str]]]
    dated: bool
    day: float  # the length of a day, if the log gives dates without a time of day; else 0
    written: dict[str, list[float]] = field(default_factory=dict)  # the counts that end lives, in file order

    @property
    def has_failures(self) -> bool:
        return any(kind == "failure" for own in self.events.values() for _, kind in own)

    def until(self, time: float) -> Self:
        events = {name: [event for event in own if event[0] <= time] for name, own in self.events.items()}
        return replace(self, events={name: own for name, own in events.items() if own})

    def of(self, machines: list[str]) -> Self:
        events = {name: self.events[name] for name in machines if name in self.events}
        return replace(self, events=events, written={name: self.written.get(name, []) for name in events})


def read_events(
    table: Table, keys: SideTableKeys, layout: FleetLayout, known: list[str], dated: bool, like: str | None
) -> EventLog:
    """The readings, of `known` machines, are `dated` or state the unit `like`."""
    columns = side_columns(table, keys.event_columns, "event_columns", [*layout.scope, *keys.event_where])
    found = columns.complete().found
    time = found.get("time") or found.get("lifetime")
    if time is None:
        raise no_column(table, "no column says when each event happened", "Set `event_columns.time`")
    is_dated = table.is_dates(time)
    if is_dated != dated and not (is_dated and layout.date):
        own, theirs = ("ages", "dates") if dated else ("dates", "ages")
        remedy = f"Give the events {theirs}, or the readings a column of {own}"
        if dated:
            remedy += ". Serial dates need the heading `date`"
        raise table.error(None, time, f"the events have {own}, but the readings only {theirs}", remedy)
    clock = layout.time_unit if dated else "days"  # beside a counter, dates only place the events

    def times_of(column: str) -> Floats:
        if is_dated:
            return table.dates(column, clock, True)
        return spans_in(table, column, layout.time_unit, like, True)

    kinds = _kinds(table, found, keys.event_words)
    times = times_of(time)
    if "time_of_day" in found:
        times += np.nan_to_num(ages(table, found["time_of_day"], clock, True))
    used = kinds != "ignore"
    table.refuse(used & np.isnan(times), time, "the event has no time", "Fill in the cell, or delete the row")
    table.refuse(used & (times < 0) & (not is_dated), time, "an age cannot be negative", "Correct the cell")
    restarts = times_of(found["restart"]) if "restart" in found else np.full(len(table), np.nan)
    machines = machines_of(table, found["unit"], layout, known)
    events: dict[str, set[tuple[float, str]]] = defaultdict(set)
    ends: dict[str, list[float]] = defaultdict(list)
    are_lengths = "time" not in found
    for row in np.flatnonzero(used).tolist():
        own_ends = ends[machines[row]]
        if are_lengths and own_ends:
            times[row] += own_ends[-1]
        if kinds[row] != "repair" and times[row] not in own_ends:
            own_ends.append(float(times[row]))
        events[machines[row]].add((float(times[row]), kinds[row]))
        if restarts[row] > times[row] and kinds[row] != "repair":
            events[machines[row]].add((float(restarts[row]), "restart"))
    written = {} if is_dated or are_lengths else dict(ends)
    if unordered := _unordered(written):
        table[time].warn(
            "unordered_events",
            f"the times of {listed(unordered)} are out of order. They were read as one running count; if "
            "each is the length of a life, the lives are wrong, so name it in `event_columns.lifetime`",
        )
    days = table.dates(time, "days", True)[used] if is_dated else np.empty(0)
    whole_days = "time_of_day" not in found and not np.any(days % 1) and days.any()
    day = float(times[used][days != 0][0] / days[days != 0][0]) if whole_days else 0.0
    return EventLog({name: sorted(own) for name, own in events.items()}, is_dated, day, written)


def kind_of(text: str, words: Mapping[str, str]) -> str | None:
    """`failure`, `replacement`, `repair` or `ignore`, by `event_words` or else by the vocabulary."""
    word = plain_name(text)
    stated = next((kind for each, kind in words.items() if plain_name(each) == word), None)
    return stated or event_of(word) or (None if word else "ignore")


def _kinds(table: Table, found: Mapping[str, str], words: Mapping[str, str]) -> NDArray[np.object_]:
    """Of each row, heeding replacements that were made for a failure, and work that was called off."""
    kinds = np.full(len(table), "failure", object)
    if event := found.get("event"):
        codes, texts = table.labels(event, allow_missing=True)
        kinds = np.array([kind_of(text, words) or "" for text in texts], object)[codes]
        remedy = "Say in `event_words` whether it is a failure, a replacement or a repair, or to ignore"
        table.refuse(kinds == "", event, "this word for an event is new", remedy)
    if (
        "reason" in found
        and (rows := table[found["reason"]].matches(f"(?i:{FAILURE})") & (kinds == "replacement")).any()
    ):
        kinds[rows] = "failure"
        table[found["reason"]].warn("events_amended", f"{rows.sum():,} replacements were read as failures")
    if "status" in found and (rows := table[found["status"]].matches(f"(?i:{CALLED_OFF})")).any():
        kinds[rows] = "ignore"
        table[found["status"]].warn(
            "events_amended", f"{rows.sum():,} events that were called off were not used"
        )
    return kinds


def _unordered(ends: dict[str, list[float]]) -> list[str]:
    """The machines whose ends go back in time, in a log where others go forward."""
    if all(each == sorted(each, reverse=True) for each in ends.values()):
        return []
    return [machine for machine, each in ends.items() if each != sorted(each)]
