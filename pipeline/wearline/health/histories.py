"""Sensor histories of many units, held as flat arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.calendar import Pace
from wearline.core.errors import InputError
from wearline.core.flags import read_flags
from wearline.core.names import clean_text
from wearline.health.lives import Lives


@dataclass(frozen=True)
class Histories:
    """Sensor histories of many units, as flat arrays.

    Rows are sorted by unit, then by age. A missing reading is NaN. `from_frame` builds them from a table.

    Parameters
    ----------
    units : list of str
        The units' names.
    counts : ndarray of int, shape (units,)
        The rows of each unit.
    failed : ndarray of bool, shape (units,)
        Whether each unit's last row is its failure.
    time : ndarray of shape (rows,)
        The age at each row, in any one time unit.
    settings : ndarray of shape (rows, settings)
        The operating conditions.
    sensors : ndarray of shape (rows, sensors)
        The readings, each column in its own unit.
    setting_names, sensor_names : list of str
        The names of those columns.
    machine_names : list of str, optional
        Each unit's machine, where units are the successive lives of repaired machines.
    dates : ndarray of shape (rows,), optional
        The date of each row, in days since 1970.

    Examples
    --------
    >>> import pandas as pd
    >>> from wearline.health import Histories
    >>> simulated = pd.DataFrame({"unit": ["b", "a", "a"], "time": [1, 2, 1], "heat": [20.0, 23.0, 21.0]})
    >>> histories = Histories.from_frame(simulated, sensors=["heat"])
    >>> histories.units, histories.ages.tolist()
    (['a', 'b'], [2.0, 1.0])
    """

    units: list[str]
    counts: Ints
    failed: Flags
    time: Floats
    settings: Floats
    sensors: Floats
    setting_names: list[str]
    sensor_names: list[str]
    machine_names: list[str] | None = None
    dates: Floats | None = None

    @classmethod
    def from_frame(
        cls,
        frame: Any,
        *,
        sensors: Sequence[str],
        settings: Sequence[str] = (),
        unit: str = "unit",
        time: str = "time",
        failed: str | None = None,
        true_means: Literal["failed", "running"] | None = None,
    ) -> Self:
        """Take a long pandas frame, sorting its units by name. Without `failed`, every unit ran to failure.

        A unit's last flag counts, and is read as in a file: a blank means that it has not failed.

        Parameters
        ----------
        frame : pandas.DataFrame
            A row for each unit and time, in any order.
        sensors : sequence of str
            The columns of readings.
        settings : sequence of str, optional
            The columns of operating conditions.
        unit, time : str
            The columns of the unit's name and of its age, from 0 up.
        failed : str, optional
            The column of failure flags.
        true_means : {"failed", "running"}, optional
            What 1 or yes means in a flag column with a name like `censored`.
        """
        names, codes = np.unique(frame[unit].astype(str).to_numpy(str), return_inverse=True)
        ages = frame[time].to_numpy(float)
        if not np.all(np.isfinite(ages) & (ages >= 0)):
            raise InputError("times must be ages: numbers from 0 up", "Correct them", column=time)
        order = np.lexsort((ages, codes))
        counts = np.bincount(codes)
        last = order[np.cumsum(counts) - 1]
        return cls(
            names.tolist(),
            counts,
            np.ones(len(names), bool)
            if failed is None
            else _failures(frame[failed], failed, true_means)[last],
            ages[order],
            frame[list(settings)].to_numpy(float)[order],
            frame[list(sensors)].to_numpy(float)[order],
            list(settings),
            list(sensors),
        )

    def __len__(self) -> int:
        return len(self.units)

    @cached_property
    def starts(self) -> Ints:
        """Each unit's first row."""
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def owner(self) -> Ints:
        """Each row's unit."""
        return np.repeat(np.arange(len(self)), self.counts)

    @cached_property
    def position(self) -> Ints:
        """Each row's place within its unit, from 0."""
        return np.arange(len(self.time)) - self.starts[self.owner]

    @cached_property
    def last_rows(self) -> Ints:
        """Each unit's last row."""
        return np.cumsum(self.counts) - 1

    @cached_property
    def machines(self) -> Ints:
        """Each unit's machine, numbered from 0 as they first appear. One machine's lives share a fold."""
        if not self.machine_names:
            return np.arange(len(self))
        numbers: dict[str, int] = {}
        return np.array([numbers.setdefault(name, len(numbers)) for name in self.machine_names])

    @property
    def ages(self) -> Floats:
        """Each unit's age at its last row."""
        return self.time[self.last_rows]

    @cached_property
    def lives(self) -> Lives:
        """Each unit's first and last age, row count and failure flag, without its readings."""
        return Lives(self.time[self.starts], self.ages, self.counts, self.failed)

    @cached_property
    def pace(self) -> Pace:
        """When each unit was read, and how fast it is used. All are NaN if there are no `dates`."""
        if self.dates is None:
            return Pace.unknown(len(self))
        return Pace.of(self.time, self.dates, self.counts)

    @property
    def typical_life(self) -> float:
        """The fleet's time scale: the median age at failure, or of all units if that is longer."""
        return self.lives.typical

    @property
    def rough_lives(self) -> Floats:
        """Each unit's life before any model: its age at failure, or else at least the typical life."""
        return np.where(self.failed, self.ages, np.maximum(self.ages, self.typical_life))

    def take(self, units: Ints) -> Self:
        """These units, in this order."""
        return self._rows(units, self.counts[units], ranges(self.starts[units], self.counts[units]))

    def starts_of(self, units: Ints, counts: Ints) -> Self:
        """So many first rows of these units, which may repeat. None of them has failed."""
        running = replace(self, failed=np.zeros(len(self), bool))
        return running._rows(units, counts, ranges(self.starts[units], counts))

    def where(self, keep: Flags) -> Self:
        """These rows. A unit that loses its last row has not failed."""
        counts = np.bincount(self.owner[keep], minlength=len(self))
        left = np.flatnonzero(counts)
        whole = replace(self, failed=self.failed & keep[self.last_rows])
        return whole._rows(left, counts[left], np.flatnonzero(keep))

    def batches(self, units: int, rows: int) -> Iterator[Self]:
        """Consecutive runs of whole units, each within both limits unless one unit exceeds them."""
        first = 0
        ends = self.starts + self.counts
        while first < len(self):
            fitting = int(np.searchsorted(ends, self.starts[first] + rows, side="right"))
            stop = max(first + 1, min(first + units, fitting))
            chosen = np.arange(first, stop)
            yield self._rows(chosen, self.counts[chosen], slice(self.starts[first], ends[stop - 1]))
            first = stop

    def _rows(self, units: Ints, counts: Ints, rows: Ints | slice) -> Self:
        return replace(
            self,
            units=[self.units[unit] for unit in units],
            counts=counts,
            failed=self.failed[units],
            time=self.time[rows],
            settings=self.settings[rows],
            sensors=self.sensors[rows],
            machine_names=self.machine_names and [self.machine_names[unit] for unit in units],
            dates=None if self.dates is None else self.dates[rows],
        )


def _failures(flags: Any, name: str, true_means: str | None) -> Flags:
    def reject(bad: Flags, cause: str, remedy: str) -> None:
        if bad.any():
            row = int(bad.argmax())
            raise InputError(f"{cause}: {flags.iloc[row]!r} at index {flags.index[row]}", remedy, column=name)

    codes, values = flags.factorize(use_na_sentinel=False)
    return read_flags(codes, [clean_text(str(value)) for value in values], str(name), true_means, reject)[0]


def concatenate(parts: Sequence[Histories]) -> Histories:
    """Join histories that have the same columns and no unit in common."""
    arrays = ("counts", "failed", "time", "settings", "sensors")
    joined: dict[str, Any] = {name: np.concatenate([getattr(p, name) for p in parts]) for name in arrays}
    if any(part.machine_names for part in parts):
        joined["machine_names"] = [name for part in parts for name in part.machine_names or part.units]
    if any(part.dates is not None for part in parts):
        joined["dates"] = np.concatenate([_dates_of(part) for part in parts])
    return replace(parts[0], units=[unit for part in parts for unit in part.units], **joined)


def _dates_of(histories: Histories) -> Floats:
    return np.full(len(histories.time), np.nan) if histories.dates is None else histories.dates


def ranges(starts: Ints, counts: Ints) -> Ints:
    """`arange(start, start + count)` for each pair, end to end."""
    return np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
