"""Weibull lives by maximum likelihood."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.life.data import LifeData
from wearline.life.distributions import LifeDistributions
from wearline.life.families import ThreeParameterWeibull
from wearline.life.fitting import LifeFit, fit_life


@dataclass(frozen=True)
class WeibullFit:
    """A fitted Weibull: R(t) = exp(−((t − location)/scale)^shape), and 1 up to `location`.

    `location` is a failure-free period, and `scale` the time after it by which 63.2 % have failed. With a
    `shape` above 1 the hazard rises with age.
    """

    shape: float
    scale: float
    log_likelihood: float
    location: float = 0.0

    def reliability(self, times: ArrayLike) -> Floats:
        """Give the chance of surviving to each age."""
        ages = np.asarray(times, float) - self.location
        hazard = LifeDistributions.equally_likely(self.shape, math.log(self.scale)).hazard(ages.ravel())
        return np.exp(-hazard).reshape(ages.shape)


def fit_weibull(
    times: ArrayLike | LifeData,
    failed: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    *,
    shape: float | None = None,
    entry: ArrayLike | None = None,
) -> WeibullFit:
    """Fit a two-parameter Weibull by maximum likelihood. `estimate_life` gives limits too.

    The data are given as to `LifeData.from_times`, or as a `LifeData` for left or interval censoring. With a
    known `shape` only the scale is fitted. If no estimate exists, it raises `InputError`.

    Examples
    --------
    Invented tests with one failure. At shape 2 the scale is √(300² + 400²).

    >>> from wearline.life import fit_weibull
    >>> round(fit_weibull([300, 400], failed=[1, 0], shape=2.0).scale, 1)
    500.0
    """
    if not isinstance(times, LifeData):
        times = LifeData.from_times(times, failed, counts, entry=entry)
    elif entry is not None:
        raise InputError("`entry` needs plain times", "Give it to `LifeData.from_times` or `from_intervals`")
    return _plain(fit_life(times, shape=shape))


def fit_weibull3(
    times: ArrayLike, failed: ArrayLike | None = None, *, entry: ArrayLike | None = None
) -> WeibullFit:
    """A Weibull with a failure-free period, `location`, between 0 and the first failure.

    The likelihood grows without bound as the location nears the first failure with a shape below 1, so
    the estimate is the highest *local* maximum of the profile. When there is none, the location is the
    first failure less its distance to the second.

    The data are given as to `LifeData.from_times`. Failures at fewer than three different times raise
    `InputError`.

    Examples
    --------
    Simulated lives: even quantiles of a Weibull of shape 2 and scale 100 that starts at 500.

    >>> import numpy as np
    >>> from wearline.life import fit_weibull3
    >>> fit = fit_weibull3(500 + 100 * np.sqrt(-np.log((np.arange(500) + 0.5) / 500)))
    >>> round(fit.shape, 1), round(fit.scale, -1), round(fit.location, -1)
    (2.0, 100.0, 500.0)
    """
    return _plain(fit_life(LifeData.from_times(times, failed, entry=entry), ThreeParameterWeibull.name))


def _plain(fit: LifeFit) -> WeibullFit:
    best = fit.best
    threshold = fit.peak.likelihood.threshold
    return WeibullFit(float(best.shapes[0]), math.exp(best.log_scales[0]), fit.log_likelihood, threshold)
