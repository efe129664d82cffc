"""A life distribution with its uncertainty, however it was estimated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.curve import CurvePoint, ReliabilityCurve
from wearline.core.interval import Interval
from wearline.life.distributions import LOG_REACH, LifeDistributions, log_age_reaching

_PARTS = 48  # in which the deviance is shared out
_TAKEN = np.arange(_PARTS + 1)
_LEFT = _TAKEN[:, None] - _TAKEN  # for the earlier modes, by the parts in all and those that the next takes
_TAIL_SHARE = 0.999  # the quantile at which a posterior's scales are capped
_HEAVY_TAIL = 1.05  # the factor on the mean by which the scales beyond it count as carrying the mean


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
    centre : LifeDistributions
        From tests alone, the one best distribution. With a prior, the whole posterior, and limits are its
        quantiles.
    edge : LifeDistributions or None
        From tests alone, the border of the confidence region: limits are the extremes over it. None with a
        prior.
    draws : LifeDistributions
        Equally likely draws, which carry the uncertainty into `curve`.
    coefficients : list of Interval, optional
        Of each stress law: an activation energy in eV, an exponent, or a change for each unit of stress.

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
    centre: LifeDistributions
    edge: LifeDistributions | None
    draws: LifeDistributions
    coefficients: list[Interval] = field(default_factory=list)

    @property
    def shape(self) -> Interval:
        """The estimate, or the posterior mean. A lognormal's is σ."""
        reported = self.centre.family.reported_shape
        lower, median, upper = self._limits(lambda members: reported(members.shapes))
        value = median if lower == upper else float(self.centre.weights @ reported(self.centre.shapes))
        return Interval(value, min(lower, value), max(upper, value))

    @property
    def scale(self) -> Interval:
        """The estimate, or the posterior mean where `scale_statistic` says so. A lognormal's is e^μ."""
        return self._scale()[0]

    @property
    def parameters(self) -> dict[str, Interval]:
        """`shape` and `scale`, with the distribution's `threshold`, `share`, or `mu` and `sigma`."""
        found = {"shape": self.shape, "scale": self.scale}
        for name in self.centre.family.parameters:
            if name not in found:
                lower, value, upper = self._limits(partial(LifeDistributions.parameter, name=name))
                found[name] = Interval(value, lower, upper)
        return found

    @property
    def scale_statistic(self) -> str:
        """What stands for a posterior's scale.

        Tests cannot rule out a very long life, so a far tail can carry the "mean" anywhere. If it adds
        over 5 %, scales are capped at their 99.9 % point ("capped mean"), and if that still leaves the
        mean beyond the upper limit, the "median" is given.
        """
        return self._scale()[1]

    def life(self, failed_share: float) -> Interval:
        """Give the age by which a share has failed: 0.1 for the B10 life. A posterior gives its median."""
        if self.edge and self.edge.modes:
            (best,) = self.centre.log_life(failed_share)
            limits = partial(_series_hazard_limits, self.centre, self.edge)
            last, first = log_age_reaching(limits, failed_share, 2, steps=30)
            logs = min(first, best), best, max(last, best)
        else:
            logs = self._limits(lambda members: members.log_life(failed_share))
        lower, value, upper = _exp(logs)
        return Interval(float(value), float(lower), float(upper))

    def reliability(self, times: ArrayLike) -> list[CurvePoint]:
        """Give a `{time, value, lower, upper}` row for each age.

        A posterior gives its mean: the chance that a unit survives.
        """
        rows: list[CurvePoint] = []
        for time in np.atleast_1d(np.asarray(times, float)).tolist():
            value = float(np.exp(-self.centre.mean_hazard(time)[0]))
            upper, _, lower = np.exp(-np.array(self.hazard_limits(time))).tolist()
            rows.append(
                {"time": time, "value": value, "lower": min(lower, value), "upper": max(upper, value)}
            )
        return rows

    def hazard_limits(self, time: float) -> tuple[float, float, float]:
        """Give −ln R at an age: its lower limit, its estimate or posterior median, and its upper limit."""
        if self.edge and self.edge.modes:
            lower, upper = _series_hazard_limits(self.centre, self.edge, np.full(2, time)).tolist()
            value = self.centre.hazard(time).item()
            return min(lower, value), value, max(upper, value)
        return self._limits(lambda members: members.hazard(time)[:, 0])

    def curve(self, times: ArrayLike, observed_until: float) -> ReliabilityCurve:
        """Build the curve that system studies take, on the grid of increasing ages `times`.

        `observed_until` is the latest age in the data behind it. Without a failure `centre` is only a limit,
        so the curve's point estimate is the median of the draws.
        """
        point, draws = typical(self).mean_hazard(times), self.draws.hazard(times)
        return ReliabilityCurve.from_hazard(times, point, draws, observed_until)

    def _limits(self, quantity: Callable[[LifeDistributions], Floats]) -> tuple[float, float, float]:
        values = quantity(self.centre)
        if self.edge is not None:
            around = np.r_[values, quantity(self.edge)]
            return float(around.min()), float(values[0]), float(around.max())
        tail = (1 - self.confidence) / 2
        lower, median, upper = self.centre.quantiles(values, [tail, 0.5, 1 - tail]).tolist()
        return lower, median, upper

    def _scale(self) -> tuple[Interval, str]:
        lower, median, upper = _exp(self._limits(lambda members: members.log_scales)).tolist()
        logs = self.centre.log_scales
        weights = self.centre.weights
        caps = (LOG_REACH, min(LOG_REACH, float(self.centre.quantiles(logs, _TAIL_SHARE))))
        mean, capped = (float(weights @ np.exp(np.minimum(logs, cap))) for cap in caps)
        value, statistic = (mean, "mean") if mean <= _HEAVY_TAIL * capped else (capped, "capped mean")
        if self.edge is None and value > max(upper, 2 * median):
            value, statistic = median, "median"
        return Interval(value, min(lower, value), max(upper, value)), statistic


def typical(estimate: LifeEstimate) -> LifeDistributions:
    """Give the point estimate, or in place of a zero-failure limit the median draw."""
    if estimate.method != "modified_mle":
        return estimate.centre
    return LifeDistributions.equally_likely(estimate.centre.shapes, np.median(estimate.draws.log_scales))


def in_series(pooled: LifeEstimate, modes: Sequence[LifeEstimate]) -> LifeEstimate:
    """Give the life that ends at the first of independent modes. Its parameters stay those of `pooled`.

    Without any modes, that is `pooled` as a single distribution.
    """
    sets: dict[str, Any] = {
        name: replace(getattr(pooled, name), modes=[getattr(mode, name) for mode in modes])
        for name in ("centre", "edge", "draws")
    }
    return replace(pooled, **sets)


def _series_hazard_limits(centre: LifeDistributions, edge: LifeDistributions, times: Floats) -> Floats:
    """The lower limit of the hazard at the first of two times, and the upper limit at the second.

    The modes' deviances add up, so a limit of the summed hazard shares one deviance among them, in whichever
    way moves the sum most. Quantiles of the summed draws would not do: each mode's are skewed, and the skews
    pile up. Along its signed root, a mode's ln H is taken as the parabola through its estimate and its
    own two limits.
    """
    sides = np.array([[-1.0], [1.0]])
    roots = np.sqrt(_TAKEN / _PARTS)
    best = np.zeros((2, _PARTS + 1))
    for point, border in zip(centre.modes, edge.modes, strict=True):
        middle, around = (np.log(np.maximum(each.hazard(times).T, 1e-300)) for each in (point, border))
        down, up = around.min(axis=1, keepdims=True) - middle, around.max(axis=1, keepdims=True) - middle
        reach = np.where(sides < 0, down, up)
        bend = np.clip((down + up) / 2, -np.abs(reach) / 2, np.abs(reach) / 2)
        hazards = np.exp(middle + reach * roots + bend * roots * (roots - 1))
        best = np.where(_LEFT >= 0, best[:, _LEFT] + (sides * hazards)[:, None], -np.inf).max(axis=2)
    return np.where(best[:, -1] * sides[:, 0] > 1e-290, np.abs(best[:, -1]), 0.0)


def _exp(logs: ArrayLike) -> Floats:
    with np.errstate(over="ignore"):
        return np.exp(logs)
