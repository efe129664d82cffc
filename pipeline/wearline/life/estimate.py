"""A Weibull life with its uncertainty, however it was estimated."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.curve import ReliabilityCurve
from wearline.core.interval import Interval
from wearline.life.likelihood import weibull_hazard

DRAWS = 1000


def even_points(count: int, seed: int) -> tuple[Floats, Floats]:
    """Points that cover the unit square evenly (a golden-ratio lattice), in random order."""
    order = np.random.default_rng(seed).permutation(count)
    second = np.argsort(np.argsort(order * (np.sqrt(5) - 1) / 2 % 1))
    return (order + 0.5) / count, (second + 0.5) / count


@dataclass(frozen=True)
class Weibulls:
    """A weighted set of Weibull distributions."""

    shapes: Floats
    log_scales: Floats
    weights: Floats  # they add up to 1

    @classmethod
    def equally_likely(cls, shapes: ArrayLike, log_scales: ArrayLike) -> Self:
        both = np.broadcast_arrays(np.asarray(shapes, float), np.asarray(log_scales, float))
        return cls(both[0].flatten(), both[1].flatten(), np.full(both[0].size, 1 / both[0].size))

    def hazard(self, times: ArrayLike) -> Floats:
        """Cumulative hazards, shaped (members, times)."""
        return weibull_hazard(self.shapes, self.log_scales, times)

    def mean_hazard(self, times: ArrayLike) -> Floats:
        """−ln of the mean reliability, with its digits kept at both ends."""
        hazard = self.hazard(times)
        if len(hazard) == 1:
            return hazard[0]
        failure, survival = self.weights @ -np.expm1(-hazard), self.weights @ np.exp(-hazard)
        small = -np.log1p(-np.minimum(failure, 0.5))
        return np.where(failure < 0.5, small, -np.log(np.maximum(survival, 1e-300)))

    def quantiles(self, values: Floats, shares: ArrayLike) -> Floats:
        """Quantiles of a quantity that takes one of `values` for each member."""
        order = np.argsort(values, kind="stable")
        ordered = values[order]
        first = np.flatnonzero(np.r_[True, np.diff(ordered) > 1e-9 * np.abs(ordered[1:])])  # merges ties
        distinct, mass = ordered[first], np.add.reduceat(self.weights[order], first)
        return np.asarray(np.interp(np.asarray(shares, float), np.cumsum(mass) - mass / 2, distinct))


@dataclass(frozen=True)
class LifeEstimate:
    """A life distribution with two-sided limits at `confidence` for whatever follows from it.

    From tests alone, `centre` is the one best Weibull and limits are the extremes over `edge`, the border
    of the confidence region. With a prior, `centre` is the whole posterior and limits are its quantiles.
    """

    method: str  # "mle", "known_shape", "modified_mle" or "bayes"
    confidence: float
    centre: Weibulls
    edge: Weibulls | None
    draws: Weibulls

    @property
    def shape(self) -> Interval:
        """The estimate, or the posterior mean."""
        lower, median, upper = self._limits(lambda members: members.shapes)
        value = median if lower == upper else float(self.centre.weights @ self.centre.shapes)
        return Interval(value, min(lower, value), max(upper, value))

    @property
    def scale(self) -> Interval:
        """The estimate, or the posterior mean where `scale_statistic` says so."""
        return self._scale()[0]

    @property
    def scale_statistic(self) -> str:
        """What stands for a posterior's scale.

        Tests cannot rule out a very long life, so a far tail can carry the "mean" anywhere. If it adds
        over 5 %, scales are capped at their 99.9 % point ("capped mean"), and if that still leaves the
        mean beyond the upper limit, the "median" is given.
        """
        return self._scale()[1]

    def life(self, failed_share: float) -> Interval:
        """The time by which that share has failed: B10 for 0.1. A posterior gives its median."""
        level = np.log(-np.log1p(-failed_share))
        lower, value, upper = _exp(self._limits(lambda members: members.log_scales + level / members.shapes))
        return Interval(float(value), float(lower), float(upper))

    def reliability(self, times: ArrayLike) -> list[dict[str, float]]:
        """`{time, value, lower, upper}` rows. A posterior gives its mean: the chance that a unit survives."""
        rows = []
        for time in np.atleast_1d(np.asarray(times, float)).tolist():
            value = float(np.exp(-self.centre.mean_hazard(time)[0]))
            upper, _, lower = np.exp(-np.array(self.hazard_limits(time))).tolist()
            rows.append(
                {"time": time, "value": value, "lower": min(lower, value), "upper": max(upper, value)}
            )
        return rows

    def hazard_limits(self, time: float) -> tuple[float, float, float]:
        """The lower limit, the middle and the upper limit of the cumulative hazard at `time`."""
        return self._limits(lambda members: members.hazard(time)[:, 0])

    def curve(self, times: ArrayLike, observed_until: float) -> ReliabilityCurve:
        """The curve that system studies take, on the grid `times`."""
        point, draws = self.centre.mean_hazard(times), self.draws.hazard(times)
        return ReliabilityCurve.from_hazard(times, point, draws, observed_until)

    def _limits(self, quantity: Callable[[Weibulls], Floats]) -> tuple[float, float, float]:
        values = quantity(self.centre)
        if self.edge is not None:
            around = np.r_[values, quantity(self.edge)]
            return float(around.min()), float(values[0]), float(around.max())
        tail = (1 - self.confidence) / 2
        lower, median, upper = self.centre.quantiles(values, [tail, 0.5, 1 - tail]).tolist()
        return lower, median, upper

    def _scale(self) -> tuple[Interval, str]:
        lower, median, upper = _exp(self._limits(lambda members: members.log_scales)).tolist()
        logs, weights = self.centre.log_scales, self.centre.weights
        caps = (600, min(600, float(self.centre.quantiles(logs, 0.999))))
        mean, capped = (float(weights @ np.exp(np.minimum(logs, cap))) for cap in caps)
        value, statistic = (mean, "mean") if mean <= 1.05 * capped else (capped, "capped mean")
        if self.edge is None and value > max(upper, 2 * median):
            value, statistic = median, "median"
        return Interval(value, min(lower, value), max(upper, value)), statistic


def _exp(logs: ArrayLike) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(logs)
