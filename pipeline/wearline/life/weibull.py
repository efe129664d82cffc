"""Weibull lives by maximum likelihood."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.life.data import LifeData, watched_from, why_no_estimate
from wearline.life.likelihood import Slices, bounded_exp, weibull_hazard
from wearline.life.newton import EXTREME_VALUE, maximise


@dataclass(frozen=True)
class WeibullFit:
    """R(t) = exp(−((t − location)/scale)^shape), and 1 up to `location`."""

    shape: float
    scale: float
    log_likelihood: float
    location: float = 0.0

    def reliability(self, times: ArrayLike) -> Floats:
        ages = np.asarray(times, float) - self.location
        return np.exp(-weibull_hazard(self.shape, math.log(self.scale), ages.ravel())).reshape(ages.shape)


def fit_weibull(
    times: ArrayLike | LifeData,
    failed: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    *,
    shape: float | None = None,
    entry: ArrayLike | None = None,
) -> WeibullFit:
    """The maximum-likelihood Weibull, of the scale alone if `shape` is given.

    Pass a `LifeData` for left or interval censoring. Or, with plain times, `entry` gives the age from which
    each unit was watched. Raises `InputError` when no estimate exists.
    """
    if not isinstance(times, LifeData):
        data, entered = watched_from(entry, times, failed, counts)
    elif entry is None:
        data, entered = times, np.zeros(0)
    else:
        raise InputError("`entry` needs plain times, not a `LifeData`")
    if refusal := why_no_estimate(data, shape_known=shape is not None):
        raise refusal
    if data.running.all():
        raise InputError("no estimate exists: no unit has failed", "Use `modified_mle` for a lower limit")
    if entered.any():
        shape, log_scale, value = _solve_truncated(data, entered, shape)
    elif shape is not None:
        log_scale, value = (part.item() for part in Slices(data, shape).peak())
    elif data.bracketed.any():
        fit = maximise(data, EXTREME_VALUE)
        shape, log_scale, value = 1 / fit.spread, fit.location, fit.log_likelihood
    else:
        shape, log_scale, value = _solve_profile(data)
    if abs(log_scale) > 600:
        cause = "no estimate exists: the failures hardly depend on age, so the scale has no bound"
        raise InputError(cause, "Give a known `shape` or a `prior`")
    return WeibullFit(float(shape), math.exp(log_scale), float(value))


def _solve_profile(data: LifeData) -> tuple[float, float, float]:
    """Solve Σ tᵐ ln t / Σ tᵐ − 1/m = the failures' mean ln t for the shape m. The left side rises with m.

    Times are divided by the longest, so no power overflows whatever the unit.
    """
    longest = data.lower.max()
    logs = np.log(data.lower / longest)
    failed = data.counts * data.exact
    failures = float(failed.sum())
    target = float(failed @ logs) / failures
    moments = np.array([data.counts, data.counts * logs, data.counts * logs * logs])
    low, high = -1 / target, math.inf
    shape = 1.5 * low
    for _ in range(200):
        total, first, second = (moments @ np.exp(shape * logs)).tolist()
        mean = first / total
        excess = mean - 1 / shape - target
        step = excess / (second / total - mean**2 + shape**-2)
        if abs(step) < 1e-11 * shape:
            break
        low, high = (low, shape) if excess > 0 else (shape, high)
        shape = shape - step if low < shape - step < high else math.sqrt(low * high)
    level = math.log(failures / total)
    value = failures * (math.log(shape / longest) + level + (shape - 1) * target - 1)
    return shape, math.log(longest) - level / shape, value


def _solve_truncated(data: LifeData, entered: Floats, known: float | None) -> tuple[float, float, float]:
    """With late entry the best scale has scaleᵐ = Σ (tᵐ − entryᵐ)/failures, which leaves the shape m."""
    from scipy.optimize import minimize_scalar

    longest, failures = data.lower.max(), data.failures
    total = data.counts[data.exact] @ np.log(data.lower[data.exact] / longest)

    def profile(shape: float) -> tuple[float, float, float]:
        exposure = data.counts @ ((data.lower / longest) ** shape - (entered / longest) ** shape)
        level = math.log(failures / exposure)
        value = failures * (math.log(shape / longest) + level - 1) + (shape - 1) * total
        return shape, math.log(longest) - level / shape, value

    if known is not None:
        return profile(known)
    best = minimize_scalar(lambda x: -profile(math.exp(x))[2], bounds=(-8, 12), options={"xatol": 1e-9})
    return profile(math.exp(best.x))


def fit_weibull3(
    times: ArrayLike, failed: ArrayLike | None = None, *, entry: ArrayLike | None = None
) -> WeibullFit:
    """A Weibull with a failure-free period, `location`, between 0 and the first failure.

    The likelihood grows without bound as the location nears the first failure with a shape below 1, so
    the estimate is the highest *local* maximum of the profile. When there is none, the location is the
    first failure less its distance to the second.
    """
    data, entered = watched_from(entry, times, failed, None)
    failures = np.unique(data.lower[data.exact])
    if len(failures) < 3:
        cause = "no estimate exists: three parameters need failures at three or more different times"
        raise InputError(cause, "Fit the two-parameter Weibull")

    def fit_at(location: float) -> WeibullFit:
        kept = data.lower > location
        late = np.maximum(entered[kept] - location, 0)
        fit = fit_weibull(data.lower[kept] - location, data.exact[kept], entry=late)
        return WeibullFit(fit.shape, fit.scale, fit.log_likelihood, float(location))

    def profile(log_gaps: Floats) -> tuple[list[WeibullFit], Floats]:
        fits = [fit_at(failures[0] * (1 - share)) for share in bounded_exp(log_gaps)]
        return fits, np.array([fit.log_likelihood for fit in fits])

    log_gaps = np.linspace(0, -14, 71)
    fits, values = profile(log_gaps)
    peaks = np.flatnonzero((values >= np.r_[-np.inf, values[:-1]]) & (values > np.r_[values[1:], np.inf]))
    if not peaks.size:
        return fit_at(max(0.0, 2 * failures[0] - failures[1]))
    best = peaks[np.argmax(values[peaks])]
    for _ in range(7):
        log_gaps = np.linspace(log_gaps[max(best - 1, 0)], log_gaps[min(best + 1, len(log_gaps) - 1)], 11)
        fits, values = profile(log_gaps)
        best = np.argmax(values)
    return fits[best]
