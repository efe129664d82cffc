"""The second line: tests of the whole system, accumulated over development stages."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearline.core.arrays import Floats
from wearline.system.families import MOST_HAZARD, hazard_of
from wearline.system.timed_tests import TimedTests, equivalent_missions


@dataclass(frozen=True)
class StageTests:
    """All `tests` up to the end of one development stage: r `failures` in E equivalent `missions`.

    E = Σ n·(t/t₀)^m, where t₀ is the mission time and m the stage's Weibull `shape`; `timed` has the ages.
    With `pass_fail`, each test is instead one trial of a mission, and the shape means nothing.
    """

    name: str
    shape: float
    tests: int
    failures: int
    missions: float
    pass_fail: bool = False
    timed: TimedTests | None = None

    @classmethod
    def of_trials(cls, name: str, trials: int, failures: int) -> Self:
        """Pass/fail tests of one mission each.

        Examples
        --------
        >>> from wearline.system import StageTests
        >>> StageTests.of_trials("firings", trials=10, failures=3).reliability
        0.7
        """
        return cls(name, 1.0, trials, failures, float(trials), pass_fail=True)

    def at_shape(self, shape: float) -> Self:
        """With the timed tests, if their ages are known, weighed at another Weibull shape."""
        return replace(self, shape=shape, missions=self.timed.missions(shape)) if self.timed else self

    def after_passing(self, missions: int) -> Self:
        """With so many more tests of one mission, none of which failed."""
        return replace(self, tests=self.tests + missions, missions=self.missions + missions)

    @property
    def reliability(self) -> float | None:
        """The point estimate exp(−r/E), or 1 − r/n of trials. Without a failure there is only a limit."""
        if not self.failures:
            return None
        share = self.failures / self.missions
        return 1 - share if self.pass_fail else math.exp(-share)

    @property
    def likeliest_hazard(self) -> float:
        """The λ at which `log_likelihood` peaks."""
        share = max(self.failures, 1e-200) / self.missions
        return float(hazard_of(share)) if self.pass_fail else share

    def scale(self, mission_time: float) -> float | None:
        """The estimate t₀·(E/r)^(1/m) of the Weibull scale; None without a failure, and of trials."""
        if self.pass_fail or not self.failures:
            return None
        return mission_time * math.exp(min(math.log(self.missions / self.failures) / self.shape, 600))

    def hazard_quantiles(self, levels: ArrayLike) -> Floats:
        """One-sided upper limits of λ = −ln R from the tests alone: chi-square, or Clopper–Pearson."""
        if not self.pass_fail:
            return special.gammaincinv(self.failures + 1, levels) / self.missions
        if self.failures == self.missions:
            return np.full(np.shape(levels), MOST_HAZARD)
        return hazard_of(special.betaincinv(self.failures + 1, self.missions - self.failures, levels))

    def log_likelihood(self, hazard: Floats) -> Floats:
        """ln(λ^r·exp(−λE)), or ln((1 − R)^r·R^(n − r)) of trials, for values of λ = −ln R in one mission."""
        if self.pass_fail:
            return self.failures * np.log(-np.expm1(-hazard)) - hazard * (self.missions - self.failures)
        return self.failures * np.log(hazard) - hazard * self.missions

    def chance_of_at_least(self, failures: int, hazard: Floats) -> Floats:
        """The chance of that many failures or more in these tests, for values of λ."""
        if failures == 0 or (self.pass_fail and failures > self.missions):
            return np.full(len(hazard), float(failures == 0))
        if self.pass_fail:
            return special.betainc(failures, self.missions - failures + 1, -np.expm1(-hazard))
        return special.gammainc(failures, hazard * self.missions)


def accumulate_tests(
    stages: Sequence[str],
    times: ArrayLike,
    counts: ArrayLike,
    failures: ArrayLike,
    shapes: Mapping[str, float],
    mission_time: float,
) -> list[StageTests]:
    """Weigh each stage's tests, and all earlier ones, at that stage's shape.

    In each row, `counts` tests of one of the `stages` each ran for the time in `times`, and `failures` of
    them failed. `shapes` has each stage's Weibull shape, earliest first, which is the order of the result.

    Examples
    --------
    Invented tests of two missions' length are worth 2 missions each at shape 1, and 4 at shape 2.

    >>> from wearline.system import accumulate_tests
    >>> shapes = {"early": 1.0, "late": 2.0}
    >>> stages = accumulate_tests(["early", "late"], [600, 600], [5, 10], [1, 0], shapes, mission_time=300)
    >>> [(stage.failures, stage.missions) for stage in stages]
    [(1, 10.0), (1, 60.0)]
    """
    order = {name: position for position, name in enumerate(shapes)}
    positions = np.array([order[stage] for stage in stages])
    lengths, sizes, failed = (np.asarray(column, float) for column in (times, counts, failures))
    accumulated = []
    for name, shape in shapes.items():
        so_far = positions <= order[name]
        timed = TimedTests.of(lengths[so_far], sizes[so_far], failed[so_far], mission_time, shape)
        totals = int(sizes[so_far].sum()), int(failed[so_far].sum())
        accumulated.append(StageTests(name, shape, *totals, equivalent_missions(timed), timed=timed))
    return accumulated
