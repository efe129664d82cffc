"""Timed tests at a stated Weibull shape, and what their failure ages say of that shape."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearline.core.arrays import Floats
from wearline.core.errors import InputError

MISSIONS = (1e-30, 1e30)  # beyond which a shape or a unit is surely wrong
_SHAPES = np.geomspace(0.05, 50, 200)  # among which those that the ages allow are sought
_SAME_AGE = 1e-9  # relative; converting units leaves equal times this close


@dataclass(frozen=True)
class TimedTests:
    """`counts` tests ended at each of the rising `ages`, in missions, and `failures` of them failed.

    Once the `shape` has been held against the ages, `agreement` is its chance of ages so extreme, and
    `conflict` says whether they came too "early" or too "late" for it.
    """

    ages: list[float]
    counts: list[float]
    failures: list[float]
    shape: float
    agreement: float | None = None
    conflict: str | None = None

    @classmethod
    def of(
        cls, times: ArrayLike, counts: ArrayLike, failures: ArrayLike, mission_time: float, shape: float
    ) -> Self:
        lengths, sizes, failed = (each.ravel() for each in np.broadcast_arrays(times, counts, failures))
        ages = lengths[sizes > 0] / mission_time
        ages, places = np.unique(np.where(np.abs(ages - 1) < _SAME_AGE, 1.0, ages), return_inverse=True)
        totals = (np.bincount(places, each[sizes > 0], len(ages)).tolist() for each in (sizes, failed))
        return cls(ages.tolist(), next(totals), next(totals), shape)

    @property
    def tells_of_shape(self) -> bool:
        """A failure at the very end of the longest test may be why the testing stopped."""
        return any(self.failures[:-1])

    def missions(self, shape: float) -> float:
        """E = Σ n·(t/t₀)^m: how many missions the tests are worth at Weibull shape m."""
        with np.errstate(over="ignore"):
            return float(np.clip(np.dot(self.counts, np.power(self.ages, shape)), *MISSIONS))

    def tails(self, shape: float) -> tuple[float, float]:
        """The shape's chances of failures at least as early as these, and at least as late.

        Whatever the scale, each failure falls at a uniform share u of the total time on test, counted as
        t^m. So −Σ ln u over r failures is Gamma(r). A failure at an age where other tests ended unharmed may
        only have been found there, so it cannot count as late.
        """
        if not self.tells_of_shape:
            return 1.0, 1.0
        counts = np.array(self.counts)
        worth = (np.array(self.ages) / self.ages[-1]) ** shape
        on_test = np.cumsum(counts * worth) + (counts.sum() - np.cumsum(counts)) * worth
        surprise = -np.log(np.maximum(on_test[:-1] / on_test[-1], 1e-300))
        failures = np.array(self.failures[:-1])
        early = special.gammaincc(failures.sum(), failures @ surprise)
        dated: Floats = np.where(failures == counts[:-1], failures, 0.0)
        late = special.gammainc(dated.sum(), dated @ surprise) if dated.any() else 1.0
        return float(early), float(late)

    def as_trials(self) -> tuple[int, int] | None:
        """The trials of one mission and their failures, which need no shape.

        A test that stopped unharmed before the mission's end is left out. None if most of the unharmed did.
        """
        is_short = np.array(self.ages) < 1
        failures = np.array(self.failures)
        unharmed = np.array(self.counts) - failures
        if 2 * unharmed[is_short].sum() > unharmed.sum():
            return None
        failed = int(failures[np.array(self.ages) <= 1].sum())
        return int(sum(self.counts) - unharmed[is_short].sum()), failed

    def least_favourable_shape(self, level: float) -> float:
        """Of the shapes that the ages allow at this level, that at which the tests are worth the least."""
        agreements = np.array([min(self.tails(shape)) for shape in _SHAPES])
        return float(min(_SHAPES[agreements >= min(level, agreements.max())], key=self.missions))


def equivalent_missions(tests: TimedTests) -> float:
    """At the stated shape."""
    missions = tests.missions(tests.shape)
    if missions in MISSIONS:
        raise InputError(
            f"the tests are worth {'no' if missions < 1 else 'countless'} missions",
            "Check the shape, and that the test times and `mission_time` share a unit",
        )
    return missions
