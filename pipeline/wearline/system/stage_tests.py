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
    """All `tests` up to the end of one development stage: r `failures` in E equivalent `missions`.

    E = Σ n·(t/t₀)^m, where t₀ is the mission time and m the stage's Weibull `shape`.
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
        """The estimate t₀·(E/r)^(1/m) of the Weibull scale; None without a failure."""
        if not self.failures:
            return None
        return mission_time * math.exp(min(math.log(self.missions / self.failures) / self.shape, 600))

    def hazard_quantiles(self, levels: ArrayLike) -> Floats:
        """χ²(level; 2r + 2)/2E: one-sided upper limits of λ = −ln R, from the tests alone."""
        return special.gammaincinv(self.failures + 1, levels) / self.missions

    def log_likelihood(self, hazard: Floats) -> Floats:
        """ln(λ^r·exp(−λE)), for values of λ = −ln R over one mission."""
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
        missions = equivalent_missions(lengths[so_far], sizes[so_far], mission_time, shape)
        accumulated.append(
            StageTests(name, shape, int(sizes[so_far].sum()), int(failed[so_far].sum()), missions)
        )
    return accumulated
