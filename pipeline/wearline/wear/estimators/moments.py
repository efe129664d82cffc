"""The teardown model of Wang et al. (2015): independent normal starts and rates, by sample moments."""

import numpy as np

from wearline.core.arrays import Floats
from wearline.wear.estimators.base import Estimator, across, log_normal, need_tracked_units
from wearline.wear.families.base import Parameters
from wearline.wear.families.paths import Paths, spare_readings
from wearline.wear.scaled import Scaled

_NOTHING = 1e-18


class Moments(Estimator):
    """Each unit's start and rate come from its own least-squares line.

    Draws are pivotal, σ² = (n − 1)s²/χ²ₙ₋₁ and μ = x̄ + Z·σ/√n, so they move smoothly with the readings.
    """

    closed_form = 2

    def __init__(self, data: Scaled) -> None:
        need_tracked_units(data, 2)
        super().__init__(data, "linear", [])
        own = Paths("linear").lines({"effect": np.zeros((1, 1))}, data)
        self.tracked = data.visits.counts > 1
        self.intercepts = (own.level - own.slope * own.middle)[0]
        self.starts = self.intercepts[self.tracked | (own.middle[0] == 0)]
        self.slopes = own.slope[0, self.tracked]
        # Only a unit's own forecast uses this error. Rounding to the gauge's step is the least it can be.
        steps = np.diff(np.unique(data.levels))
        rounding = steps.min() ** 2 / 12 if len(steps) else 0.0
        self.noise = max(own.scatter.item() / max(spare_readings(data), 1), rounding, 1e-12)

    def _speeds(self, free: Parameters) -> Floats:
        return self.data.frame.speed(free["effect"], self.data.positions[self.tracked])

    def objective(self, free: Parameters) -> Floats:
        speeds = self._speeds(free)
        variance = (self.slopes / speeds).var(axis=1, keepdims=True) + _NOTHING
        return -(len(self.slopes) - 1) / 2 * np.log(variance) - across(np.log(speeds)) * (
            1 - 1 / speeds.shape[1]
        )

    def posterior(self, free: Parameters) -> Floats:
        return self.objective(free)

    def complete(self, free: Parameters, random: np.random.Generator | None) -> Parameters:
        blank = np.zeros_like(free["effect"])
        start, start_variance = _normal_moments(self.starts + blank, random)
        rate, rate_variance = _normal_moments(self.slopes / self._speeds(free), random)
        return {
            "effect": free["effect"],
            "start": start,
            "start_variance": start_variance,
            "rate": rate,
            "rate_variance": rate_variance,
            "covariance": blank,
            "noise": blank + self.noise,
        }

    def log_likelihood(self) -> float:
        """Defined for two visits a unit only: the model has no error to explain a third."""
        visits, best = self.data.visits, self.best
        if visits.counts.max() > 2 or best["rate_variance"].item() < _NOTHING:
            return np.nan
        rows, ages = visits.later, visits.ages(best["effect"])[0]
        span, wear = ages[rows] - ages[rows - 1], visits.levels[rows] - visits.levels[rows - 1]
        return float(log_normal(wear - best["rate"] * span, best["rate_variance"] * span**2).sum())

    def zero_variances(self) -> list[str]:
        sources = {"start_variance": "starting values", "rate_variance": "wear rates"}
        return [source for key, source in sources.items() if self.best[key].item() < _NOTHING]

    def correlation(self) -> tuple[float, int]:
        """Between the units' starts and rates, which the model takes as 0, and the number of units."""
        rates = (self.slopes / self._speeds(self.best))[0]
        starts = self.intercepts[self.tracked]
        varied = min(starts.var(), rates.var()) > _NOTHING
        return float(np.corrcoef(starts, rates)[0, 1]) if varied else 0.0, len(rates)


def _normal_moments(samples: Floats, random: np.random.Generator | None) -> tuple[Floats, Floats]:
    count = samples.shape[1]
    mean, variance = samples.mean(axis=1, keepdims=True), samples.var(axis=1, ddof=1, keepdims=True)
    if random is None:
        return mean, variance
    variance = variance * (count - 1) / random.chisquare(count - 1, mean.shape)
    return mean + random.standard_normal(mean.shape) * np.sqrt(variance / count), variance
