"""The second line: tests of the whole system, accumulated over development stages."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from wearline.core.arrays import Floats
from wearline.system.modes import equivalent_missions


@dataclass(frozen=True)
class StageTests:
    """All tests up to the end of one stage: r failures in E equivalent missions.

    Parameters
    ----------
    name : str
        The stage's name.
    shape : float
        Its Weibull shape m.
    tests : int
        The tests in this stage and all earlier ones.
    failures : int
        r, how many of them failed.
    missions : float
        E = Σ n·(t/t₀)^m, where t₀ is the mission time.

    References
    ----------
    Tan Yong-hua, Li Jian, He Yuan-jun et al., "A two-line assessment method on reliability of liquid rocket
    engine", Journal of Propulsion Technology 42(2), 2021, 421–430.

    Examples
    --------
    >>> from wearline.system import StageTests
    >>> stage = StageTests("ground", shape=2.0, tests=25, failures=1, missions=100.0)  # invented
    >>> round(stage.reliability, 5), round(stage.scale(mission_time=300))
    (0.99005, 3000)
    """

    name: str
    shape: float
    tests: int
    failures: int
    missions: float

    @property
    def reliability(self) -> float | None:
        """The point estimate exp(−r/E). Without a failure there is only a limit."""
        return math.exp(-self.failures / self.missions) if self.failures else None

    def scale(self, mission_time: float) -> float | None:
        """Estimate the Weibull scale.

        Parameters
        ----------
        mission_time : float
            t₀.

        Returns
        -------
        float or None
            t₀·(E/r)^(1/m), in the unit of t₀; None without a failure.
        """
        if not self.failures:
            return None
        return mission_time * math.exp(min(math.log(self.missions / self.failures) / self.shape, 600))

    def hazard_quantiles(self, levels: ArrayLike) -> Floats:
        """Give upper limits of λ = −ln R from the tests alone.

        Parameters
        ----------
        levels : array-like
            One-sided confidence levels.

        Returns
        -------
        ndarray
            χ²(level; 2r + 2)/2E, shaped as `levels`.
        """
        return special.gammaincinv(self.failures + 1, levels) / self.missions

    def log_likelihood(self, hazard: Floats) -> Floats:
        """Give the log-likelihood of the tests.

        Parameters
        ----------
        hazard : ndarray
            Values of λ = −ln R for one mission.

        Returns
        -------
        ndarray
            ln(λ^r·exp(−λE)), shaped as `hazard`.
        """
        return self.failures * np.log(hazard) - hazard * self.missions


def accumulate_tests(
    stages: Sequence[str],
    times: ArrayLike,
    counts: ArrayLike,
    failures: ArrayLike,
    shapes: Mapping[str, float],
    mission_time: float,
) -> list[StageTests]:
    """Weigh each stage's tests, and all earlier ones, at that stage's shape.

    Parameters
    ----------
    stages : sequence of str of length n_rows
        Each row's stage, a key of `shapes`.
    times : array-like of shape (n_rows,)
        How long each test of the row ran.
    counts, failures : array-like of shape (n_rows,)
        The tests in the row, and how many of them failed.
    shapes : mapping of str to float
        Each stage's Weibull shape. It gives the order, earliest first.
    mission_time : float
        In the unit of `times`.

    Returns
    -------
    list of StageTests
        One for each stage, in that order.

    References
    ----------
    Tan Yong-hua, Li Jian, He Yuan-jun et al., "A two-line assessment method on reliability of liquid rocket
    engine", Journal of Propulsion Technology 42(2), 2021, 421–430.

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
        missions = equivalent_missions(lengths[so_far], sizes[so_far], mission_time, shape)
        accumulated.append(
            StageTests(name, shape, int(sizes[so_far].sum()), int(failed[so_far].sum()), missions)
        )
    return accumulated
