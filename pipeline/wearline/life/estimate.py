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
        """Members of equal weight, with `shapes` and `log_scales` broadcast together."""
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
    """A life distribution with two-sided limits for whatever follows from it.

    `estimate_life` and `bayes_life` return one. A limit that the data do not set is 0 or infinite.

    Parameters
    ----------
    method : {"mle", "known_shape", "modified_mle", "bayes"}
        How it was estimated.
    confidence : float
        Of all its limits.
    centre : Weibulls
        From tests alone, the one best Weibull. With a prior, the whole posterior, and limits are its
        quantiles.
    edge : Weibulls or None
        From tests alone, the border of the confidence region: limits are the extremes over it. None with a
        prior.
    draws : Weibulls
        Equally likely draws, which carry the uncertainty into `curve`.

    References
    ----------
    See `estimate_life` and `bayes_life`.

    Examples
    --------
    Invented tests at shape 1 give the scale 500, so B10 = −500·ln 0.9 and R(500) = 1/e.

    >>> from wearline.life import LifeData, estimate_life
    >>> estimate = estimate_life(LifeData.from_times([400, 600]), shape=1.0)
    >>> round(estimate.life(0.1).value, 1), round(estimate.reliability([500])[0]["value"], 4)
    (52.7, 0.3679)
    """

    method: str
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
        """Give the age by which a share of the units has failed.

        Parameters
        ----------
        failed_share : float
            Between 0 and 1: 0.1 for the B10 life.

        Returns
        -------
        Interval
            The age and its limits. A posterior gives its median.
        """
        level = np.log(-np.log1p(-failed_share))
        lower, value, upper = _exp(self._limits(lambda members: members.log_scales + level / members.shapes))
        return Interval(float(value), float(lower), float(upper))

    def reliability(self, times: ArrayLike) -> list[dict[str, float]]:
        """Give the reliability and its limits at each age.

        Parameters
        ----------
        times : array-like of shape (n_times,)
            Ages, in the time unit of the data.

        Returns
        -------
        list of dict
            `{time, value, lower, upper}` rows. A posterior gives its mean: the chance that a unit survives.
        """
        rows = []
        for time in np.atleast_1d(np.asarray(times, float)).tolist():
            value = float(np.exp(-self.centre.mean_hazard(time)[0]))
            upper, _, lower = np.exp(-np.array(self.hazard_limits(time))).tolist()
            rows.append(
                {"time": time, "value": value, "lower": min(lower, value), "upper": max(upper, value)}
            )
        return rows

    def hazard_limits(self, time: float) -> tuple[float, float, float]:
        """Give the cumulative hazard, −ln R, with its limits.

        Parameters
        ----------
        time : float
            An age, in the time unit of the data.

        Returns
        -------
        lower, middle, upper : float
            The limits, around the estimate or the posterior median.
        """
        return self._limits(lambda members: members.hazard(time)[:, 0])

    def curve(self, times: ArrayLike, observed_until: float) -> ReliabilityCurve:
        """Build the curve that system studies take.

        Parameters
        ----------
        times : array-like of shape (n_times,)
            The curve's grid of increasing ages.
        observed_until : float
            The latest age in the data behind it.

        Returns
        -------
        ReliabilityCurve
            The point estimate and the draws on that grid.
        """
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
