"""Split each machine's rows into lives, by its logged events, its failure flags and a sensor's threshold."""

from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.core.notices import Notice, note, warning
from wearline.records.attributes import Attributes
from wearline.records.events import EventLog
from wearline.records.layout import FleetLayout
from wearline.records.rows import FAILED, TIME, Rows
from wearline.records.tally import Tally

Event = tuple[float, str]  # a time, and `flag`, `failure`, `replacement`, `repair` or `restart`

_DOWNTIME = 0.1  # a repair within this share of a failed life after its end only ends the downtime
_CLEAR = 3  # how many times larger than others a jump of the sensors must be to show a renewal
_LEAST_SHOWN = 3  # fewer such jumps may fall at given times by chance
STOOD_FAILED = note("stood_failed", "{count} readings taken while {units} stood failed were left out")
_UNREAD = warning(
    "unread_failures",
    "{count} logged failures of {units} end lives that have no readings, and were not learnt from",
)


class LifeSpan(NamedTuple):
    start: int  # rows
    stop: int
    origin: float  # the time of age 0
    is_guess: bool  # whether nothing states the origin, so that it is the first reading's date
    end: float | None = None  # None while it goes on
    failed: bool = False


@dataclass(frozen=True)
class Rules:
    """What can end a life."""

    path: Path  # of the readings
    layout: FleetLayout
    dated: bool
    log: EventLog | None = None
    attributes: Attributes | None = None
    renewed: dict[str, float] = field(default_factory=dict)  # the last renewals that training data showed
    training: bool = False
    without_flag: str | None = None  # what a last row means, where nothing else says
    last_life_runs: bool = False  # whatever the flags, the log and the threshold say of it
    continuing: set[str] = field(default_factory=set)  # the machines whose later readings were cut off

    def of(self, machines: list[str]) -> Self:
        """With no more than these machines need."""
        return replace(
            self,
            log=self.log and self.log.of(machines),
            attributes=self.attributes and self.attributes.of(machines),
            renewed={name: self.renewed[name] for name in machines if name in self.renewed},
            continuing=self.continuing.intersection(machines),
        )

    @property
    def tells_failures(self) -> bool:
        """Whether anything but flags does."""
        return bool(self.log or self.layout.threshold or (self.attributes and self.attributes.failed))


def split_lives(rows: Rows, rules: Rules, tally: Tally) -> list[list[LifeSpan]]:
    """The lives of each owner of the rows, which are in order."""
    edges = np.searchsorted(rows.owner, np.arange(len(rows.machines) + 1))
    for start, stop, name in zip(edges, edges[1:], rows.machines, strict=False) if rules.continuing else ():
        flags = rows.fields[FAILED, start:stop]
        if name in rules.continuing and not (flags == 0).any():  # these speak of its very last row
            flags[:] = 0
    if plain := _one_life_each(rows, rules, edges[:-1], edges[1:]):
        return plain
    machines = []
    for at, (start, stop) in enumerate(pairwise(edges.tolist())):
        name = rows.machines[at]
        was_reset = at > 0 and rows.machines[at - 1] == name
        after = stop if rows.machines[at + 1 : at + 2] == [name] else None
        machines.append(_Machine(name, rows, start, stop, was_reset, after, rules, tally))
    _refuse_lengths(machines)
    found = [machine.lives() for machine in machines]
    if not any(found):
        raise InputError("every reading was taken while its unit stood failed", "Check the event log's times")
    return found


def _refuse_lengths(machines: list["_Machine"]) -> None:
    """Refuse a log whose times show in the sensors only when they are added up."""
    shown = [pair for machine in machines for pair in machine.shown_as_written_and_summed()]
    written, summed = np.sum([(0, 0), *shown], axis=0)
    if summed >= max(_LEAST_SHOWN, len(shown) / 2, _CLEAR * written):
        cause = "the sensors show renewals at the sums of the logged times, so those seem lengths of lives"
        raise InputError(
            cause, "Name that column in `event_columns.lifetime`, or give the counter's readings"
        )


def _one_life_each(rows: Rows, rules: Rules, starts: Ints, stops: Ints) -> list[list[LifeSpan]] | None:
    """The usual case at once: flags alone say how each machine's only life ended."""
    time = rows.fields[TIME]
    flags = rows.fields[FAILED]
    flagged = np.add.reduceat(flags > 0, starts)
    failed = flags[stops - 1] > 0
    is_plain = np.all((flagged == failed) | (flagged == stops - starts))
    has_resets = len(set(rows.machines)) < len(starts)
    if not is_plain or has_resets or rules.tells_failures or rules.attributes or rules.renewed:
        return None
    failed |= (rules.without_flag == "failed") & np.isnan(flags[starts]) & np.isnan(flags[stops - 1])
    failed &= not rules.last_life_runs
    columns = (each.tolist() for each in (starts, stops, time[starts] * rules.dated, time[stops - 1], failed))
    return [
        [LifeSpan(start, stop, origin, rules.dated, end if ended else None, ended)]
        for start, stop, origin, end, ended in zip(*columns, strict=True)
    ]


@dataclass(frozen=True)
class _Machine:
    """A machine's rows, or those of one count if its counter resets."""

    name: str
    rows: Rows
    start: int
    stop: int
    was_reset: bool
    next_count: int | None  # its first row
    rules: Rules
    tally: Tally

    @property
    def time(self) -> Floats:
        return self.rows.fields[TIME, self.start : self.stop]

    def lives(self) -> list[LifeSpan]:
        rules = self.rules
        last = float(self.time[-1])
        runs_on = rules.last_life_runs and self.next_count is None
        events = sorted([*self._flagged(), *self._logged()], key=lambda event: event[0])
        renewed = rules.renewed.get(self.name, np.inf)
        if self._has_missed(renewed, events):
            self._count(
                warning(
                    "ages_from_training",
                    "the ages of {units} count from the start of their last life in the training data",
                )
            )
            events = sorted([*events, (renewed, "replacement")], key=lambda event: event[0])
        lives = self._cut([event for event in events if event[0] < last] if runs_on else events, runs_on)
        if lives and lives[-1].end is None and not runs_on:
            lives[-1] = self._closed(lives[-1])
        return [life if runs_on and life is lives[-1] else self._until_crossing(life) for life in lives]

    def _count(self, notice: Notice, count: int = 1) -> None:
        self.tally.add(notice, count, self.name)

    def _has_missed(self, renewed: float, events: list[Event]) -> bool:
        """Whether a renewal known from training came before these rows, or plainly among them, unmarked."""
        if renewed < self.time[0]:
            return not any(renewed <= at <= self.time[0] for at, _ in events)
        if events or not self.time[0] < renewed < self.time[-1]:
            return False
        return self.rules.dated or self._shows_renewal([renewed])

    def _shows_renewal(self, times: list[float]) -> bool:
        after = self.start + np.searchsorted(self.time, times, "right")
        return any(
            self._is_renewed(row) for row in [*after, *(after - 1)] if self.start < row < self.stop - 1
        )

    def shown_as_written_and_summed(self) -> list[tuple[bool, bool]]:
        """For each logged end but the first, whether the sensors jump at its time, and at the sum so far."""
        times = self.rules.log.written.get(self.name, []) if self.rules.log else []
        pairs = [
            (at, total)
            for at, total in zip(times, accumulate(times), strict=True)
            if at < total < self.time[-1]
        ]
        return [(self._shows_renewal([at]), self._shows_renewal([total])) for at, total in pairs]

    def _flagged(self) -> list[Event]:
        """The first of a run of flags is a failure and the rest downtime, unless all rows are flagged."""
        flags: Flags = self.rows.fields[FAILED, self.start : self.stop] > 0
        if flags.all():
            return [(float(self.time[-1]), "flag")]
        runs = np.flatnonzero(np.diff(np.r_[False, flags, False])).reshape(-1, 2)
        events = [(float(self.time[first]), "flag") for first, _ in runs]
        return events + [(float(self.time[stop - 1]), "restart") for first, stop in runs if stop > first + 1]

    def _logged(self) -> list[Event]:
        log = self.rules.log
        attributes = self.rules.attributes
        events = log.events.get(self.name, []) if log else []
        if log and not log.dated and self.name in self.rules.continuing:
            events = [event for event in events if event[0] <= self.time[-1]]
        if log and events and log.dated and not self.rules.dated:
            return self._on_the_counter(events, log.day)
        if events and not self.rules.dated and self.rules.renewed.get(self.name, -1) > self.time[-1]:
            return self._if_visible(events)
        if events and (self.was_reset or self.next_count):
            raise InputError(
                f"the age of {self.name!r} starts again, so the ages in the event log could be of any life",
                "Give the readings and the events dates too, or flag the failures among the readings",
            )
        if attributes and attributes.failed_by.get(self.name, np.inf) < self.time[-1]:
            cause = f"the readings of {self.name!r} go on after the date of failure in the attributes"
            raise InputError(
                cause, "Name a table of the failures in `events`, with `unit`, `time` and `event`"
            )
        installed = attributes.installed.get(self.name) if attributes else None
        if installed is not None and installed > self.time[0]:
            self._count(
                warning(
                    "late_install_date",
                    "the install date of {units} comes after the first reading, and was not used",
                )
            )
        elif installed is not None:
            return [(installed, "replacement"), *events]
        return events

    def _if_visible(self, events: list[Event]) -> list[Event]:
        """For ages short of a renewal known from training, which are old ones or else count from it."""
        past = [event for event in events if event[0] < self.time[-1]]
        if self._shows_renewal([at for at, _ in past]):
            return past
        self._count(
            warning(
                "ages_before_renewal",
                "the ages of {units} end before their last logged renewal, and were taken as they stand",
            )
        )
        return []

    def _on_the_counter(self, events: list[Event], day: float) -> list[Event]:
        """Dated events, at what the age counter then read. One between two counts ends the first."""
        column = self.rules.layout.date
        if column is None or np.isnan(dates := self.rows[column])[self.start : self.stop].any():
            cause = f"the events have dates, but not all readings of {self.name!r} do"
            raise InputError(cause, "Give every reading its date")
        own = dates[self.start : self.stop]
        time = self.time
        rate = np.ptp(time) / np.ptp(own) if np.ptp(own) else 0.0
        placed = []
        for date, kind in events:
            if (self.was_reset and date <= own[0]) or (self.next_count and date > dates[self.next_count]):
                continue
            at = float(np.interp(date, own, time))
            if self.next_count and date + day > own[-1]:
                at = float(time[-1])
            elif date < own[0]:  # a counter that would then have read near 0 was itself renewed
                at = float(time[0] - rate * (own[0] - date))
                at = at if at > time[0] / 2 else 0.0
            placed.append((at, kind))
        return placed

    def _cut(self, events: list[Event], runs_on: bool) -> list[LifeSpan]:
        """Walk through the events, each of which may close the life in progress and open the next."""
        lives: list[LifeSpan] = []
        dated = self.rules.dated
        opened = LifeSpan(self.start, self.stop, float(self.time[0]) if dated else 0.0, is_guess=dated)
        for (_, before), (at, kind) in pairwise([(0.0, ""), *events]):
            if {before, kind} == {"flag", "failure"} and _is_down(lives, at):
                kind = "restart"  # the flags and the log tell of the same failure
            if kind != "flag" and not lives and at <= self.time[0]:
                opened = self._before_the_readings(opened, at, kind, before)
            elif kind in ("flag", "failure") or (kind == "replacement" and not _is_down(lives, at)):
                opened = self._end_life(lives, opened, at, kind)
            else:
                opened = self._end_downtime(lives, opened, at, kind)
        if opened.start < self.stop:
            lives.append(opened)
        elif runs_on and lives:
            lives[-1] = lives[-1]._replace(end=None, failed=False)
        return lives

    def _before_the_readings(self, opened: LifeSpan, at: float, kind: str, before: str) -> LifeSpan:
        """Such an event dates the start of the first life, unless it is a repair of no known failure."""
        self._count(_UNREAD, kind == "failure")
        return opened._replace(origin=at, is_guess=False) if kind != "repair" or before else opened

    def _end_life(self, lives: list[LifeSpan], opened: LifeSpan, at: float, kind: str) -> LifeSpan:
        """Add the life that the event ends, and return the next."""
        stop = resume = self._row_after(opened, at)
        if kind != "flag":
            stop, resume = self._around(at, opened.start, stop)
        failed = kind != "replacement"
        if stop > opened.start:
            lives.append(opened._replace(stop=stop, end=at, failed=failed))
        elif failed and lives and lives[-1].end == at:  # a replacement was logged for the same moment
            lives[-1] = lives[-1]._replace(failed=True)
        elif kind == "failure" and not (lives and lives[-1].failed):
            self._count(_UNREAD)
        return LifeSpan(resume, self.stop, at, is_guess=False)

    def _end_downtime(self, lives: list[LifeSpan], opened: LifeSpan, at: float, kind: str) -> LifeSpan:
        """The next life starts only now, without the readings that were taken while the machine stood."""
        row = self._row_after(opened, at)
        if kind == "restart" or row == opened.start or _is_down(lives, at):
            self._count(STOOD_FAILED, row - opened.start)
            return opened._replace(start=row, origin=at)
        self._count(
            warning("stray_repairs", "{count} repairs of {units} follow no failure, and were not used")
        )
        return opened

    def _row_after(self, opened: LifeSpan, at: float) -> int:
        return max(opened.start, self.start + int(np.searchsorted(self.time, at, "right")))

    def _around(self, at: float, start: int, stop: int) -> tuple[int, int]:
        """Where the life that ends `at` stops, and where the next starts, given the rows up to that time."""
        time = self.rows.fields[TIME]
        log = self.rules.log
        if log and log.day and self.rules.dated:
            resume = self.start + int(np.searchsorted(self.time, at + log.day * (1 - 1e-9)))
            if resume > stop:
                notice = note(
                    "event_days_left_out",
                    "the log has no times of day, so {count} readings on its days were left out",
                )
                self._count(notice, resume - stop)
                return stop, resume
        if start + 1 < stop < self.stop and time[stop - 1] == at and self._is_renewed(stop - 1):
            return stop - 1, stop - 1
        return stop, stop

    def _is_renewed(self, row: int) -> bool:
        """Whether the sensors jump into this row, as they do after a renewal."""
        names = self.rules.layout.sensors
        steps = np.abs(np.diff([self.rows[name][self.start : self.stop] for name in names]))
        known = np.isfinite(steps)
        usual = np.where(known, steps, 0).sum(axis=1) / known.sum(axis=1).clip(1) + 1e-300
        into, out = (np.nan_to_num(steps[:, row - self.start - back] / usual).max() for back in (1, 0))
        return bool(into > _CLEAR * max(out, 1))

    def _closed(self, life: LifeSpan) -> LifeSpan:
        """The last life of the rows, which no event or flag has ended."""
        rules = self.rules
        last = float(self.time[-1])
        unsaid = (
            rules.training and not rules.tells_failures and np.isnan(self.rows.fields[FAILED, life.start])
        )
        if self.next_count is None:
            stated = rules.attributes.failed if rules.attributes and rules.training else {}
            flag = stated.get(self.name)
            if stated and flag is None:
                self._count(
                    warning(
                        "unknown_ends",
                        "the attributes do not say whether {units} failed, so they count as running",
                    )
                )
            unflagged = unsaid and np.isnan(self.rows.fields[FAILED, life.stop - 1])
            if not (flag or (unflagged and rules.without_flag == "failed")):
                return life
            age = rules.attributes.failed_at.get(self.name, 0) if rules.attributes else 0
            return life._replace(end=max(last, life.origin + age), failed=True)
        if unsaid:
            raise InputError(
                f"the age of {self.name!r} starts again after {last:g}, and nothing says if it had failed",
                "Flag the failures in a column `failed`, or log them in `events`. If the rows are of one "
                "life, sort them by time. If the column is no age, name another in `columns.time`",
            )
        self._count(
            warning(
                "counter_reset",
                "the age of {units} starts again without a failure, which ends {count} lives as unfailed",
            )
        )
        return life._replace(end=last)

    def _until_crossing(self, life: LifeSpan) -> LifeSpan:
        if (threshold := self.rules.layout.threshold) is None:
            return life
        values = self.rows[threshold.sensor][life.start : life.stop]
        at = threshold.crossing(values)
        spikes = int(np.sum(threshold.beyond(values[:at]) >= 0))
        self._count(
            warning(
                "limit_spikes",
                "{count} lone readings of {units} past the `failure` limit were taken for spikes",
            ),
            spikes,
        )
        if at is None:
            return life
        stop = life.start + at + 1
        self._count(
            warning(
                "rows_after_failure",
                "{count} rows of {units} come after the `failure` limit was crossed, and were left out. If "
                "they are of later lives, log the renewals in `events`",
            ),
            life.stop - stop,
        )
        return life._replace(stop=stop, end=float(self.rows.fields[TIME, stop - 1]), failed=True)


def _is_down(lives: list[LifeSpan], at: float) -> bool:
    """Whether the last life failed so shortly before that the machine still stands."""
    if not (lives and lives[-1].failed and lives[-1].end is not None):
        return False
    return at - lives[-1].end <= _DOWNTIME * (lives[-1].end - lives[-1].origin)
