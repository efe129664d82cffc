"""Bring each machine's rows together, wherever among the files they lie, and turn them into histories."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import in_file
from wearline.core.names import natural_order
from wearline.health.histories import Histories, ranges
from wearline.records.layout import TIME_DECIMALS
from wearline.records.lives import LifeSpan, Rules, split_lives
from wearline.records.pieces import PIECE_CELLS, Piece
from wearline.records.resets import split_at_resets
from wearline.records.rows import TIME, VALUES, Rows, in_order, numbered
from wearline.records.settings import setting_names, settings_of
from wearline.records.tags import hold_slow_tags, widen
from wearline.records.tally import Tally


@dataclass(frozen=True)
class _Slice:
    """The rows that one piece gives to a group of units."""

    source: str
    fields: Floats | Path
    rows: slice
    units: Ints  # places in the group
    counts: Ints
    levels: dict[str, list[str]]  # what its codes stand for

    def copy_to(self, target: Floats) -> None:
        if not isinstance(self.fields, Path):
            target[:] = self.fields[:, self.rows]
            return
        # Plain reads, because mapping the file would count its pages against a worker's memory.
        field_bytes = self.fields.stat().st_size // len(target)
        with self.fields.open("rb") as stream:
            for at, field in enumerate(target):
                stream.seek(at * field_bytes + int(self.rows.start) * field.itemsize)
                stream.readinto(field.data)


@dataclass(frozen=True)
class Gathered:
    """A group's lives. Each machine's last has the machine's name."""

    histories: Histories
    running: Flags  # the lives that nothing has ended
    guessed: Flags  # those whose age counts from their first reading, for want of a known start
    tally: Tally
    renewed: dict[str, float]  # when each machine's present life began, where its times are no ages

    def in_service(self) -> Histories:
        return self.histories if self.running.all() else self.histories.take(np.flatnonzero(self.running))


@dataclass(frozen=True)
class Group:
    """Consecutive whole machines, few enough to hold in memory."""

    machines: list[str]
    slices: list[_Slice]
    names: list[str]  # of the fields
    levels: dict[str, list[str]]  # what the codes of all the pieces stand for
    duplicates: str
    rules: Rules

    def gather(self) -> Gathered:
        with in_file(self.rules.path):
            return self._gather()

    def _gather(self) -> Gathered:
        layout = self.rules.layout
        tally = Tally(self.rules.path.name)
        rows = self._rows()
        if layout.time_step:
            rows = numbered(rows, layout.tag, layout.time_step)
        elif not rows.is_ordered(layout.tag):
            if not self.rules.dated:
                rows = split_at_resets(rows, layout.date, self.duplicates == "error" and not layout.tag)
            coded = [*self.levels, *filter(None, [layout.date])]
            rows = in_order(rows, layout.tag, coded, self.duplicates, tally)
        if layout.tag:
            rows = widen(rows, layout, self.levels[layout.tag])
        found = split_lives(rows, self.rules, tally)
        lives = [life for own in found for life in own]
        machines = [name for name, own in zip(rows.machines, found, strict=True) for _ in own]
        settings = settings_of(rows, layout, self.levels, self.rules.attributes, tally)
        histories = self._histories(rows, settings, lives, machines)
        running = np.array([life.end is None for life in lives])
        guessed = np.array([life.is_guess for life in lives])
        starts = {name: self._last_start(own) for name, own in zip(rows.machines, found, strict=True) if own}
        renewed = {name: start for name, start in starts.items() if start is not None}
        return Gathered(histories, running, guessed, tally, renewed)

    def _last_start(self, lives: list[LifeSpan]) -> float | None:
        """The time from which later readings of a machine count, unless they are ages already."""
        last = lives[-1]
        if last.end is None:
            return last.origin if len(lives) > 1 or self.rules.dated else None
        return last.end if len(lives) > 1 and not self.rules.log else None

    def _rows(self) -> Rows:
        sizes = [part.counts.sum() for part in self.slices]
        fields = np.empty((VALUES + len(self.names), sum(sizes)))
        for part, target in zip(self.slices, np.split(fields, np.cumsum(sizes)[:-1], axis=1), strict=True):
            part.copy_to(target)
            for name, own in part.levels.items():
                codes = target[VALUES + self.names.index(name)]
                place = _places(self.levels[name])
                codes[:] = np.array([place.get(level, np.nan) for level in own])[codes.astype(int)]
        owner = np.concatenate([np.repeat(part.units, part.counts) for part in self.slices])
        files = _places([part.source for part in self.slices])
        source = np.repeat([files[part.source] for part in self.slices], sizes)
        return Rows(self.machines, owner, fields, self.names, source, list(files))

    def _histories(
        self, rows: Rows, settings: Floats, lives: list[LifeSpan], machines: list[str]
    ) -> Histories:
        """A life that ended after its last reading gets one more row, with blank sensors, at its end."""
        layout = self.rules.layout
        time = rows.fields[TIME]
        starts, stops, origins, _, ends, failed = map(np.array, zip(*lives, strict=True))
        ends = ends.astype(float)  # NaN while a life goes on
        later = ends > time[stops - 1]
        counts = stops - starts + later
        sensors = rows.pick(layout.sensors)
        dates = rows[layout.date] if layout.date else None
        blanks = np.cumsum(counts)[later] - 1
        if len(blanks) or counts.sum() < len(time):
            kept = ranges(starts, counts)
            kept[blanks] -= 1
            time = time[kept]
            settings = settings[kept]
            sensors = sensors[kept]
            time[blanks] = ends[later]
            if dates is not None:
                dates = dates[kept]
                dates[blanks] = _dates_between(rows, str(layout.date), kept[blanks], ends[later])
        if self.rules.dated:
            dates = time * layout.days_per_unit
        if origins.any():
            time = np.round(time - np.repeat(origins, counts), TIME_DECIMALS)
        names = setting_names(layout), layout.sensors
        histories = Histories(machines, counts, failed, time, settings, sensors, *names, dates=dates)
        if layout.tag:
            histories = hold_slow_tags(histories)
        histories.sensors[blanks] = np.nan
        return with_life_names(histories, machines)


def _dates_between(rows: Rows, column: str, before: Ints, times: Floats) -> Floats:
    """The dates at which the counter read these times, each of which comes soon after a row."""
    after = np.minimum(before + 1, len(rows.owner) - 1)
    after = np.where(rows.owner[after] == rows.owner[before], after, before)
    time = rows.fields[TIME]
    steps = time[after] - time[before]
    share = np.divide(times - time[before], steps, out=np.zeros(len(times)), where=steps > 0)
    return rows[column][before] + share * (rows[column][after] - rows[column][before])


def with_life_names(histories: Histories, machines: list[str]) -> Histories:
    """A machine's last life has its name, and the earlier ones are numbered."""
    names = []
    number = 0
    for machine, following in zip(machines, [*machines[1:], None], strict=True):
        number = number + 1 if following == machine else 0
        names.append(f"{machine} (life {number})" if number else machine)
    return replace(histories, units=names, machine_names=None if names == machines else machines)


def _places(names: list[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(dict.fromkeys(names))}


def machines_in(pieces: list[Piece]) -> list[str]:
    return list(dict.fromkeys(unit for piece in pieces for unit in piece.units))


def levels_of(pieces: list[Piece], name: str) -> list[str]:
    """The texts of a coded field, in natural order and without the blank."""
    found = {level for piece in pieces for level in piece.survey.levels.get(name, ())}
    return sorted(found - {""}, key=natural_order)


def machine_runs(pieces: list[Piece]) -> list[list[str]]:
    """All machines in natural order, cut into runs that are each few enough to hold in memory."""
    pieces = [piece for piece in pieces if piece.units]
    if not pieces:
        return []
    machines = sorted(machines_in(pieces), key=natural_order) if len(pieces) > 1 else pieces[0].units
    rank = _places(machines)
    ranks = [rank[unit] for piece in pieces for unit in piece.units]
    counts = np.bincount(ranks, np.concatenate([piece.counts for piece in pieces]))
    cells = (np.cumsum(counts) - counts) * (VALUES + len(pieces[0].names))
    edges = np.r_[np.unique(cells // PIECE_CELLS, return_index=True)[1], len(machines)]
    return [machines[first:last] for first, last in pairwise(edges)]


def groups_of(pieces: list[Piece], rules: Rules, runs: list[list[str]]) -> list[Group | None]:
    """A group for each run of which the pieces have rows. They hold their machines in the runs' order."""
    pieces = [piece for piece in pieces if piece.units]
    present = set(machines_in(pieces))
    runs = [[machine for machine in run if machine in present] for run in runs]
    rank = _places([machine for run in runs for machine in run])
    edges = np.cumsum([0, *map(len, runs)])
    slices: list[list[_Slice]] = [[] for _ in runs]
    for piece in pieces:
        places = np.array([rank[unit] for unit in piece.units])
        cuts = np.asarray(np.searchsorted(places, edges))
        rows = np.r_[0, np.cumsum(piece.counts)]
        for group in np.flatnonzero(np.diff(cuts)):
            first, last = cuts[group : group + 2]
            own = places[first:last] - edges[group], piece.counts[first:last], piece.survey.levels
            slices[group].append(_Slice(piece.part.place, piece.fields, slice(rows[first], rows[last]), *own))
    coded = {*rules.layout.texts, *(name for piece in pieces for name in piece.survey.levels)}
    levels = {name: levels_of(pieces, name) for name in coded}
    return [
        Group(run, own, pieces[0].names, levels, pieces[0].part.options.duplicates, rules.of(run))
        if run
        else None
        for run, own in zip(runs, slices, strict=True)
    ]


def own_parts(pieces: list[Piece], chosen: list[bool]) -> list[str]:
    """The parts of the chosen pieces that have a unit of which the other pieces know nothing."""
    others = set(machines_in([piece for piece, on in zip(pieces, chosen, strict=True) if not on]))
    own = [
        piece for piece, on in zip(pieces, chosen, strict=True) if on and not others.issuperset(piece.units)
    ]
    return list(dict.fromkeys(piece.part.name for piece in own))
