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
    """A fitted Weibull: R(t) = exp(−((t − location)/scale)^shape), and 1 up to `location`.

    Parameters
    ----------
    shape : float
        Above 1, the hazard rises with age.
    scale : float
        The time after `location` by which 63.2 % have failed, in the unit of the data.
    log_likelihood : float
        Of the data at this fit.
    location : float, default 0.0
        The failure-free period, in the same unit.

    References
    ----------
    The standard Weibull distribution.

    Examples
    --------
    >>> from wearline.life import WeibullFit
    >>> WeibullFit(shape=2.0, scale=1000.0, log_likelihood=0.0).reliability([0, 1000]).round(4).tolist()
    [1.0, 0.3679]
    """

    shape: float
    scale: float
    log_likelihood: float
    location: float = 0.0

    def reliability(self, times: ArrayLike) -> Floats:
        """Give the chance of surviving to each age.

        Parameters
        ----------
        times : array-like
            Ages, in the unit of `scale`.

        Returns
        -------
        ndarray
            Shaped as `times`.
        """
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
    """Fit a two-parameter Weibull by maximum likelihood.

    Parameters
    ----------
    times : array-like of shape (n_rows,) or LifeData
        The age at failure, or the age reached so far. Pass a `LifeData` for left or interval censoring.
    failed : array-like of shape (n_rows,), optional
        With plain times, 1 for failed and 0 for running. Without it, every unit failed.
    counts : array-like of shape (n_rows,), optional
        With plain times, the units in each row, 1 by default.
    shape : float, optional
        A known shape. Only the scale is then fitted.
    entry : array-like of shape (n_rows,), optional
        With plain times, the age from which each unit was watched.

    Returns
    -------
    WeibullFit
        The fit, without limits: `estimate_life` gives those.

    Raises
    ------
    InputError
        If no estimate exists.

    References
    ----------
    The standard maximum-likelihood method for censored and left-truncated lives.

    Examples
    --------
    Invented tests with one failure. At shape 2 the scale is √(300² + 400²).

    >>> from wearline.life import fit_weibull
    >>> round(fit_weibull([300, 400], failed=[1, 0], shape=2.0).scale, 1)
    500.0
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

    Parameters
    ----------
    times : array-like of shape (n_units,)
        The age at failure, or the age reached so far.
    failed : array-like of shape (n_units,), optional
        1 for failed and 0 for running. Without it, every unit failed.
    entry : array-like of shape (n_units,), optional
        The age from which each unit was watched.

    Returns
    -------
    WeibullFit
        The fit, with its `location`.

    Raises
    ------
    InputError
        If failures came at fewer than three different times.

    References
    ----------
    The standard profile likelihood of the location.

    Examples
    --------
    Simulated lives: even quantiles of a Weibull of shape 2 and scale 100 that starts at 500.

    >>> import numpy as np
    >>> from wearline.life import fit_weibull3
    >>> fit = fit_weibull3(500 + 100 * np.sqrt(-np.log((np.arange(500) + 0.5) / 500)))
    >>> round(fit.shape, 1), round(fit.scale, -1), round(fit.location, -1)
    (2.0, 100.0, 500.0)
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
