"""Maximum likelihood for lives whose logarithm has a location and a spread: Weibull and lognormal.

With z = slope·ln t − offset, the log-likelihood is concave in (offset, slope) under every kind of
censoring, so Newton's method with step halving finds its one maximum.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.life.data import LifeData


@dataclass(frozen=True)
class StandardDistribution:
    """A standard distribution of z."""

    density: Callable[[Floats], tuple[Floats, Floats, Floats]]  # ln f and its first two derivatives
    log_mass: Callable[[Floats, Floats], Floats]  # ln P(low < z ≤ high)


def _extreme_density(score: Floats) -> tuple[Floats, Floats, Floats]:
    hazard = np.exp(np.minimum(score, 300))
    return score - hazard, 1 - hazard, -hazard


def _extreme_mass(low: Floats, high: Floats) -> Floats:
    log_gap = high + np.log(-np.expm1(low - high))
    return np.where(log_gap < -30, log_gap, np.log(-np.expm1(-np.exp(log_gap)))) - np.exp(low)


def _normal_density(score: Floats) -> tuple[Floats, Floats, Floats]:
    return -0.5 * (score**2 + np.log(2 * np.pi)), -score, np.full_like(score, -1.0)


def _normal_mass(low: Floats, high: Floats) -> Floats:
    from scipy.special import log_ndtr

    mirrored = low > 0  # the lower tail keeps its digits
    small, large = log_ndtr(np.where(mirrored, -high, low)), log_ndtr(np.where(mirrored, -low, high))
    return large + np.log(-np.expm1(small - large))


EXTREME_VALUE = StandardDistribution(_extreme_density, _extreme_mass)
NORMAL = StandardDistribution(_normal_density, _normal_mass)


@dataclass(frozen=True)
class LogLifeFit:
    """ln t = location + spread·z."""

    location: float
    spread: float
    log_likelihood: float
    covariance: Floats  # of (location, ln spread), from the observed information


def maximise(data: LifeData, family: StandardDistribution) -> LogLifeFit:
    """The maximum-likelihood fit. An estimate must exist."""
    seen = np.log(np.r_[data.lower[data.lower > 0], data.upper[~data.running]])
    centre, width = seen.max(), np.ptp(seen)
    with np.errstate(all="ignore"):
        low, high = (np.log(data.lower) - centre) / width, (np.log(data.upper) - centre) / width
        point = np.array([0.0, 1.0])
        value, gradient, hessian = _expand(point, low, high, data, family)
        for _ in range(200):
            step = np.linalg.lstsq(-hessian, gradient, rcond=1e-15)[0]
            gain = gradient @ step
            for _ in range(60):
                trial = _expand(point + step, low, high, data, family)
                if trial[0] >= value - 1e-11 * abs(value) and np.isfinite(trial[2]).all():
                    point, (value, gradient, hessian) = point + step, trial
                    break
                step /= 2
            if abs(gain) < 1e-10 * max(1.0, abs(value)):
                offset, slope = point
                value -= data.counts[data.exact] @ np.log(width * data.lower[data.exact])
                change = np.array([[width, -width * offset / slope], [0, -1]]) / slope
                covariance = change @ np.linalg.pinv(-hessian) @ change.T
                location, spread = centre + width * offset / slope, width / slope
                return LogLifeFit(float(location), float(spread), float(value), covariance)
    raise InputError("no estimate exists: the likelihood has no clear peak", "Give a `shape` or a `prior`")


def _expand(
    point: Floats, low: Floats, high: Floats, data: LifeData, family: StandardDistribution
) -> tuple[float, Floats, Floats]:
    """The log-likelihood with its gradient and Hessian."""
    offset, slope = point
    exact = data.exact
    counts, logs = data.counts[exact], low[exact]
    log_density, first, second = family.density(slope * logs - offset)
    along = np.array([-np.ones_like(logs), logs])
    value = counts @ log_density + counts.sum() * np.log(slope)
    gradient = along @ (counts * first) + np.array([0, counts.sum() / slope])
    hessian = (along * counts * second) @ along.T - np.diag([0, counts.sum() / slope**2])

    counts, low, high = data.counts[~exact], low[~exact], high[~exact]
    log_mass = family.log_mass(slope * low - offset, slope * high - offset)
    scores = np.zeros((2, len(counts)))
    for sign, end in ((-1, low), (1, high)):
        logs = np.where(np.isfinite(end), end, 0.0)
        log_density, first, _ = family.density(slope * logs - offset)
        share = np.where(np.isfinite(end), sign * np.exp(log_density - log_mass), 0.0)
        along = np.array([-np.ones_like(logs), logs])
        scores += along * share
        hessian += (along * counts * share * first) @ along.T
    return value + counts @ log_mass, gradient + scores @ counts, hessian - (scores * counts) @ scores.T
