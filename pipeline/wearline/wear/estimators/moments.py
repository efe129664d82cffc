"""The teardown model of Wang et al. (2015): independent normal starts and rates, by sample moments."""

import numpy as np
from scipy.special import chdtr, chdtri

from wearline.core.arrays import Floats
from wearline.wear.estimators.base import Search, across, log_normal, need_tracked_units
from wearline.wear.families.base import Parameters
from wearline.wear.families.paths import Paths, spare_readings
from wearline.wear.scaled import Scaled

_NOTHING = 1e-18  # a variance that the rounding of levels could leave


class SampleMoments(Search):
    """Each unit's start and rate come from its own least-squares line.

    Draws are pivotal, σ² = (n − 1)s²/χ²ₙ₋₁ and μ = x̄ + Z·σ/√n, so they move smoothly with the readings.
    These spreads include the gauge's error, as in the paper. A unit's own forecast takes it out of them.
    """

    closed_form = 2

    def __init__(self, data: Scaled) -> None:
        need_tracked_units(data, 2)
        super().__init__(data, "linear", [], "linear")
        own = Paths("linear").lines({"effect": np.zeros((1, 1))}, data)
        self.tracked = data.visits.counts > 1
        self.intercepts = (own.level - own.slope * own.middle)[0]
        self.starts = self.intercepts[self.tracked | (own.middle[0] == 0)]
        self.slopes = own.slope[0, self.tracked]
        self.scatter = own.scatter.item()
        self.spare = spare_readings(data)
        steps = np.diff(np.unique(data.levels))
        self.least_noise = max(steps.min() ** 2 / 12 if len(steps) else 0.0, 1e-12)  # rounding to a step
        # The variances of a unit's own start and slope, for each unit of variance in a reading.
        count, middle, sxx = (np.ravel(each)[self.tracked] for each in (own.count, own.middle, own.sxx))
        self.exact_start = self.starts.var() < _NOTHING
        self.start_error = np.mean(1 / count + middle**2 / sxx)
        self.slope_errors = 1 / (sxx + count * middle**2 if self.exact_start else sxx)

    def _speeds(self, free: Parameters) -> Floats:
        return self.data.frame.speed(free["effect"], self.data.positions[self.tracked])

    def objective(self, free: Parameters) -> Floats:
        speeds = self._speeds(free)
        variance = (self.slopes / speeds).var(axis=1, keepdims=True) + _NOTHING
        jacobian = across(np.log(speeds)) * (1 - 1 / speeds.shape[1])
        return -(len(self.slopes) - 1) / 2 * np.log(variance) - jacobian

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
        } | self._without_gauge(self._speeds(free), random)

    def _without_gauge(self, speeds: Floats, random: np.random.Generator | None) -> Parameters:
        """The variance of a reading's error, and the spreads of starts and rates that it leaves.

        Two readings cannot show that error. Unless it is stated, its standard deviation is uniform from zero
        to where it would explain all the spread of the starts or of the rates.
        """
        shares = np.full((3, len(speeds), 1), 0.5) if random is None else random.random((3, len(speeds), 1))
        rates = self.slopes / speeds
        rate_error = np.mean(self.slope_errors / speeds**2, axis=1, keepdims=True)
        if (gauge := self.data.gauge) is not None:
            noise = np.full_like(rate_error, gauge)
        elif self.spare:
            noise = self.scatter / chdtri(self.spare, shares[0])
        else:
            by_starts = np.inf if self.exact_start else self.starts.var(ddof=1) / self.start_error
            noise = shares[0] ** 2 * np.minimum(
                rates.var(axis=1, ddof=1, keepdims=True) / rate_error, by_starts
            )
        noise = np.maximum(noise, self.least_noise)
        return {
            "noise": noise,
            "true_start_variance": _variance_above(self.starts[None], noise * self.start_error, shares[1]),
            "true_rate_variance": _variance_above(rates, noise * rate_error, shares[2]),
        }

    def log_likelihood(self) -> float:
        """Defined for two visits a unit only: the model has no error to explain a third."""
        visits = self.data.visits
        best = self.best
        if visits.counts.max() > 2 or best["rate_variance"].item() < _NOTHING:
            return np.nan
        rows = visits.later
        ages = visits.ages(best["effect"])[0]
        span = ages[rows] - ages[rows - 1]
        wear = visits.levels[rows] - visits.levels[rows - 1]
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


def _variance_above(samples: Floats, error: Floats, shares: Floats) -> Floats:
    """Quantiles of the samples' variance less `error`, given that it is at least that."""
    freedom = samples.shape[1] - 1
    squares = freedom * samples.var(axis=1, ddof=1, keepdims=True)
    below = np.maximum(shares * chdtr(freedom, squares / error), 1e-12)
    return np.maximum(squares / chdtri(freedom, 1 - below) - error, 0.0)
