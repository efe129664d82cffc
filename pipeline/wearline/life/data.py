"""Life data: every kind of censoring as an interval that holds the unit's life."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Flags, Floats
from wearline.core.errors import InputError

_GIVE_A_SHAPE = "Give a known `shape` or a `prior`"


@dataclass(frozen=True)
class LifeData:
    """Lives under any kind of censoring, each as an interval that holds it.

    Equal ends are a failure at that time, an infinite `upper` a unit still running, and a `lower` of 0 a unit
    found failed at its first inspection. `from_times` and `from_intervals` check their input.

    Parameters
    ----------
    lower, upper : ndarray of shape (n_rows,)
        The ages between which a life lies, in any one time unit.
    counts : ndarray of shape (n_rows,)
        How many units each row stands for.

    References
    ----------
    The standard form of interval-censored data.

    Examples
    --------
    >>> from wearline.life import LifeData
    >>> data = LifeData.from_times([430, 820, 1000], failed=[1, 1, 0], counts=[1, 1, 2])  # invented
    >>> data.units, data.failures
    (4.0, 2.0)
    """

    lower: Floats
    upper: Floats
    counts: Floats

    @classmethod
    def from_times(
        cls, times: ArrayLike, failed: ArrayLike | None = None, counts: ArrayLike | None = None
    ) -> Self:
        """Build from failure and running times.

        Parameters
        ----------
        times : array-like of shape (n_rows,)
            The age at failure, or the age reached so far.
        failed : array-like of shape (n_rows,), optional
            1 for failed and 0 for running. Without it, every unit failed.
        counts : array-like of shape (n_rows,), optional
            Units in each row, 1 by default.

        Returns
        -------
        LifeData
            The rows that hold a unit and say something about its life.
        """
        at = np.asarray(times, float)
        if failed is None:
            return cls.from_intervals(at, at, counts)
        flags = np.asarray(failed)
        if flags.shape != at.shape or not ((flags == 0) | (flags == 1)).all():
            raise InputError("`failed` must hold one 1 (failed) or 0 (running) for each time")
        return cls.from_intervals(at, np.where(flags == 1, at, np.inf), counts)

    @classmethod
    def from_intervals(cls, lower: ArrayLike, upper: ArrayLike, counts: ArrayLike | None = None) -> Self:
        """Build from inspections.

        Parameters
        ----------
        lower : array-like of shape (n_rows,)
            The last age seen working.
        upper : array-like of shape (n_rows,)
            The first age seen failed; infinite or NaN if never.
        counts : array-like of shape (n_rows,), optional
            Units in each row, 1 by default.

        Returns
        -------
        LifeData
            The rows that hold a unit and say something about its life.
        """
        start, end = np.asarray(lower, float), np.asarray(upper, float)
        units = np.ones(start.shape) if counts is None else np.asarray(counts, float)
        if start.ndim != 1 or not start.shape == end.shape == units.shape:
            raise InputError("times and counts must be lists of one length")
        end = np.where(np.isnan(end), np.inf, end)
        if not (np.isfinite(start) & (start >= 0) & (end >= start) & (end > 0)).all():
            raise InputError("times must be finite and not negative, failures after 0, and intervals ordered")
        if not (np.isfinite(units) & (units >= 0)).all():
            raise InputError("counts must be finite and not negative")
        telling = (units > 0) & ((start > 0) | (end < np.inf))
        if not telling.any():
            raise InputError("no unit has run for any time", "Add test results")
        if telling.all():
            return cls(start, end, units)
        return cls(start[telling], end[telling], units[telling])

    @property
    def exact(self) -> Flags:
        """The rows that failed at a known time."""
        return self.lower == self.upper

    @property
    def running(self) -> Flags:
        """The rows that have not failed."""
        return np.isinf(self.upper)

    @property
    def bracketed(self) -> Flags:
        """The rows that failed between two inspections, or before the first."""
        return ~self.exact & ~self.running

    @property
    def last_seen(self) -> Floats:
        """When each row was found failed, or last seen running."""
        return np.where(self.running, self.lower, self.upper)

    @property
    def units(self) -> float:
        """The number of units."""
        return float(self.counts.sum())

    @property
    def failures(self) -> float:
        """The number of units that failed."""
        return float(self.counts @ ~self.running)

    def grouped(self) -> Self:
        """Sorted, with equal rows merged, so that no result depends on the order of the rows."""
        order = np.lexsort((self.upper, self.lower))
        lower, upper = self.lower[order], self.upper[order]
        first = np.flatnonzero(np.r_[True, (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1])])
        return type(self)(lower[first], upper[first], np.add.reduceat(self.counts[order], first))

    def with_survivors(self, time: float, count: float) -> Self:
        """Add units that ran without failing.

        Parameters
        ----------
        time : float
            How long each ran.
        count : float
            How many there are.

        Returns
        -------
        LifeData
            These data and one more row.
        """
        return self.from_intervals(
            np.r_[self.lower, time], np.r_[self.upper, np.inf], np.r_[self.counts, count]
        )


def watched_from(
    entry: ArrayLike | None, times: ArrayLike, failed: ArrayLike | None, counts: ArrayLike | None
) -> tuple[LifeData, Floats]:
    """The lives of the units that were watched for some time, and the age at which each entered."""
    if entry is None:
        data = LifeData.from_times(times, failed, counts)
        return data, np.zeros(len(data.lower))
    entered, at = np.asarray(entry, float), np.asarray(times, float)
    if entered.shape != at.shape or not ((entered >= 0) & (entered <= at)).all():
        raise InputError("`entry` must hold one age for each time, from 0 up to that time")
    units = (np.ones(at.shape) if counts is None else np.asarray(counts, float)) * (entered < at)
    return LifeData.from_times(at, failed, units), entered[units > 0]


def why_no_estimate(data: LifeData, shape_known: bool = False) -> InputError | None:
    """The reason why the likelihood has no maximum, if it has none."""
    if data.lower.max() == 0:
        cause = "no estimate exists: every unit had failed by its first inspection"
        return InputError(cause, "Add a unit that was seen working, or give a `prior` on the scale")
    if shape_known:
        return None
    if data.running.all():
        return InputError("no estimate exists: no unit has failed", _GIVE_A_SHAPE)
    if data.lower.max() <= data.upper.min() * (1 + 1e-9):
        return InputError(
            f"no estimate exists: every failure could have come at {data.upper.min():g} and no unit is "
            "known to have run longer, so the data say nothing about the shape",
            _GIVE_A_SHAPE,
        )
    found_failed = data.lower == 0
    if (found_failed | data.running).all():
        ages = np.log(data.last_seen)
        failed, working = (np.average(ages[k], weights=data.counts[k]) for k in (found_failed, data.running))
        if failed <= working + 1e-9:
            cause = "no estimate exists: the units found failed were no older than those found working"
            return InputError(cause, _GIVE_A_SHAPE)
    return None
