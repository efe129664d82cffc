"""Life data: every kind of censoring as an interval that holds the unit's life."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError

GIVE_A_SHAPE = "Give a known `shape` or a `prior`"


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
    entry : ndarray of shape (n_rows,), optional
        The age from which each row was watched. Units that failed before such an age are not in the data.
    stress : ndarray of shape (n_rows, n_stresses), optional
        Each level less the level in use, both on the scale of `Stress.transform`. A row ages
        exp(coefficients·stress) times as fast as a unit in use, and results are for use.
    linear : bool, default False
        Whether it ages 1 + coefficient·stress times as fast instead. This takes a single stress.
    """

    lower: Floats
    upper: Floats
    counts: Floats
    entry: Floats | None = None
    stress: Floats | None = None
    linear: bool = False

    @classmethod
    def from_times(
        cls,
        times: ArrayLike,
        failed: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
    ) -> Self:
        """Build from each row's age at failure, or its age so far.

        `failed` is 1 for failed and 0 for running; without it, every unit failed. `counts` are the units in
        each row, 1 by default, and `entry` the age from which it was watched, 0 by default. Rows that hold no
        unit, or say nothing about life, are left out.
        """
        at = np.asarray(times, float)
        if failed is None:
            return cls.from_intervals(at, at, counts, entry=entry)
        flags = np.asarray(failed)
        if flags.shape != at.shape or not ((flags == 0) | (flags == 1)).all():
            raise InputError("`failed` must hold one 1 (failed) or 0 (running) for each time")
        return cls.from_intervals(at, np.where(flags == 1, at, np.inf), counts, entry=entry)

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike,
        upper: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
    ) -> Self:
        """Build from inspections: the last age seen working, and the first seen failed.

        `upper` is infinite or NaN for a unit that never was. The rest is as for `from_times`.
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
        if entry is None:
            return informative(cls(start, end, units))
        entered = np.asarray(entry, float)
        if (
            entered.shape != start.shape
            or not ((entered >= 0) & (entered <= np.where(end < np.inf, end, start))).all()
        ):
            raise InputError("`entry` must hold one age for each time, from 0 up to that time")
        return informative(cls(np.maximum(start, entered), end, units, entered))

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

    @property
    def covariates(self) -> Floats:
        """`stress`, or no columns if there is none."""
        return np.empty((len(self.lower), 0)) if self.stress is None else self.stress

    def grouped(self) -> Self:
        """Sorted, with equal rows merged, so that no result depends on the order of the rows."""
        keys = np.vstack(
            [self.covariates.T, *([] if self.entry is None else [self.entry]), self.upper, self.lower]
        )
        order = np.lexsort(keys)
        first = np.flatnonzero(np.r_[True, (keys[:, order[1:]] != keys[:, order[:-1]]).any(axis=0)])
        return replace(select(self, order[first]), counts=np.add.reduceat(self.counts[order], first))

    def with_survivors(self, time: float, count: float) -> Self:
        """Add `count` units that ran from new for `time` without failing, at the level in use."""
        more = replace(
            self,
            lower=np.array([time], float),
            upper=np.array([np.inf]),
            counts=np.array([count], float),
            entry=None,
            stress=None,
        )
        return informative(joined([self, more]))


Data = TypeVar("Data", bound=LifeData)


def select(data: Data, rows: Flags | Ints) -> Data:
    """Take some rows."""
    arrays: dict[str, Any] = {
        key: value[rows] for key, value in vars(data).items() if isinstance(value, np.ndarray)
    }
    return replace(data, **arrays)


def joined(parts: Sequence[Data]) -> Data:
    """Put rows together. Where the first part has stresses and another has none, its rows are in use."""
    first = parts[0]
    entry = np.concatenate([0 * part.counts if part.entry is None else part.entry for part in parts])
    stress = [
        np.zeros((len(p.lower), first.covariates.shape[1])) if p.stress is None else p.stress for p in parts
    ]
    return replace(
        first,
        lower=np.concatenate([part.lower for part in parts]),
        upper=np.concatenate([part.upper for part in parts]),
        counts=np.concatenate([part.counts for part in parts]),
        entry=entry if entry.any() else None,
        stress=None if first.stress is None else np.vstack(stress),
    )


def watched(data: LifeData) -> Flags:
    """Mark the rows that were watched for some time. The others say nothing about life."""
    return data.last_seen > (0 if data.entry is None else data.entry)


def informative(data: Data) -> Data:
    """Keep the rows that hold a unit and say something about its life."""
    telling = (data.counts > 0) & watched(data)
    if not telling.any():
        raise InputError("no unit has run for any time", "Add test results")
    data = data if telling.all() else select(data, telling)
    return data if data.entry is None or data.entry.any() else replace(data, entry=None)


def log_speeds(data: LifeData, coefficients: Floats) -> Floats:
    """Give ln of how much faster than in use each row ages, for one or several rows of coefficients."""
    change = coefficients @ data.covariates.T
    return np.log(np.maximum(1 + change, 1e-300)) if data.linear else change


def at_use(data: LifeData, coefficients: Floats | None) -> LifeData:
    """Convert the ages to those that do as much harm in use."""
    if coefficients is None or data.stress is None:
        return data
    return replace(sped_up(data, np.exp(log_speeds(data, coefficients))), stress=None, linear=False)


def sped_up(data: LifeData, speeds: Floats) -> LifeData:
    """Multiply each row's ages by its speed."""
    entry = None if data.entry is None else data.entry * speeds
    return replace(data, lower=data.lower * speeds, upper=data.upper * speeds, entry=entry)


def of_mode(data: LifeData, rows: Flags) -> LifeData:
    """Count only these rows' failures. For one mode, a failure by another ends the watch."""
    return replace(data, upper=np.where(rows, data.upper, np.inf))


def why_no_estimate(data: LifeData, shape_known: bool = False) -> InputError | None:
    """The reason why the likelihood has no maximum, if it has none."""
    if data.lower.max() == 0:
        cause = "no estimate exists: every unit had failed by its first inspection"
        return InputError(cause, "Add a unit that was seen working, or give a `prior` on the scale")
    if data.stress is not None and (refusal := _why_no_coefficients(data)):
        return refusal
    if shape_known:
        return None
    if data.running.all():
        return InputError("no estimate exists: no unit has failed", GIVE_A_SHAPE)
    if data.lower.max() <= data.upper.min() * (1 + 1e-9):
        return InputError(
            f"no estimate exists: every failure could have come at {data.upper.min():g} and no unit is "
            "known to have run longer, so the data say nothing about the shape",
            GIVE_A_SHAPE,
        )
    found_failed = data.lower == 0
    if (found_failed | data.running).all():
        ages = np.log(data.last_seen)
        failed, working = (np.average(ages[k], weights=data.counts[k]) for k in (found_failed, data.running))
        if failed <= working + 1e-9:
            cause = "no estimate exists: the units found failed were no older than those found working"
            return InputError(cause, GIVE_A_SHAPE)
    return None


def _why_no_coefficients(data: LifeData) -> InputError | None:
    levels = data.covariates[~data.running]
    stresses = levels.shape[1]
    spans = np.ptp(data.covariates, axis=0) + 1e-300
    if data.linear and stresses > 1:
        return InputError("the linear law cannot be fitted beside a second stress", "Use the exponential law")
    if len(levels) and np.linalg.matrix_rank((levels - levels[0]) / spans, tol=1e-9) == stresses:
        return None
    need = (
        "two or more levels" if stresses == 1 else "levels at which the stresses do not only change together"
    )
    return InputError(
        f"no estimate exists: the effect of a `stress` needs failures at {need}",
        "Add such tests, or state the known `stress.coefficient`, such as an activation energy",
    )
