"""Reliability from the distribution of a degrading quantity over units, time by time (Zhao et al.).

With location μ(t), scale σ(t) and threshold D, a falling normal quantity has R(t) = Φ((μ − D)/σ) and a
falling Weibull one R(t) = exp(−exp((ln D − μ)/σ)); rising ones are mirrored.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma

from wearline.core.arrays import Floats
from wearline.degradation.censored import WIDEST_MARGIN, SectionDistribution
from wearline.degradation.paths import share_beyond


@dataclass(frozen=True)
class Coefficient:
    """One term of a polynomial in age."""

    power: int
    value: float
    standard_error: float


@dataclass(frozen=True)
class MeanVarianceModel:
    """The fitted distribution of a degrading quantity over units, as `fit_mean_variance` returns it.

    Past the last of `times` its margin goes on falling linearly in ln t.

    Parameters
    ----------
    family : {"normal", "weibull"}
        The distribution over units at one time.
    rising : bool
        Whether the quantity rises toward the threshold.
    threshold : float
        The value at which a unit fails.
    origin : float
        The Weibull family describes value − origin.
    times : ndarray of shape (ages,)
        Ages from the first cross-section to the last.
    margin : ndarray of shape (ages,)
        From the location to the threshold, in scales; negative once beyond it.
    scale : ndarray of shape (ages,)
        The scale of the values, or for the Weibull family of ln(value − origin).
    decline : float
        The fall of the margin per unit of ln t after the data.
    mean, variance : list of Coefficient
        The polynomials in age of the location and the squared scale: each term's `power`, `value` and
        `standard_error`, which is clustered by unit.
    """

    family: SectionDistribution
    rising: bool
    threshold: float
    origin: float
    times: Floats
    margin: Floats
    scale: Floats
    decline: float
    mean: list[Coefficient] = field(default_factory=list)
    variance: list[Coefficient] = field(default_factory=list)

    def failure(self, times: ArrayLike) -> Floats:
        """The share of units failed by `times`. It never falls."""
        at = np.asarray(times, float)
        margin = self._margin(at)
        if self.family == "normal":
            share = share_beyond(0.0, 1.0, margin, rising=True)
        else:
            share = np.exp(-np.exp(margin)) if self.rising else -np.expm1(-np.exp(-margin))
        return share * np.clip(at / self.times[0], 0, 1) if self.times[0] > 0 else share

    def location(self, times: ArrayLike) -> Floats:
        """The mean over all units, as if the failed ones had gone on degrading."""
        return self._moments(np.asarray(times, float))[0]

    def spread(self, times: ArrayLike) -> Floats:
        """The standard deviation about `location`."""
        return self._moments(np.asarray(times, float))[1]

    def _margin(self, at: Floats) -> Floats:
        later = np.log(np.maximum(at / self.times[-1], 1.0))
        return np.maximum(np.interp(at, self.times, self.margin) - self.decline * later, -WIDEST_MARGIN)

    def _moments(self, at: Floats) -> tuple[Floats, Floats]:
        scale = np.interp(at, self.times, self.scale)
        offset = self._margin(at) * scale * (-1 if self.rising else 1)
        if self.family == "normal":
            return self.threshold + offset, scale
        size = (self.threshold - self.origin) * np.exp(offset)
        first = gamma(1 + scale)
        return self.origin + size * first, size * np.sqrt(np.maximum(gamma(1 + 2 * scale) - first**2, 0))
