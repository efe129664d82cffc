"""Estimates from the tests alone: likelihood-ratio limits, and chi-square limits for a known shape."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.interval import Interval
from wearline.life.data import LifeData, why_no_estimate
from wearline.life.distributions import DRAWS, LifeDistributions, even_points
from wearline.life.estimate import LifeEstimate
from wearline.life.families import WEIBULL, family_of, normal_score
from wearline.life.fitting import LifeFit, fit_life
from wearline.life.likelihood import Likelihood
from wearline.life.region import coefficient_limits, members_at, with_coefficients

# Points on a region's border, which miss a limit by under 0.1 %.
_AROUND_CIRCLE = 360
_OVER_SPHERE = 3000


def modified_mle(data: LifeData, shape: float, alpha: float = 0.1) -> float:
    """Give a lower limit of the scale of a Weibull of known `shape`, from tests without a failure.

    It is (Σ t^shape / −ln α)^(1/shape): the scale at which no failure at all has the chance α. So the limit
    holds at confidence 1 − α, and α = 1/e gives the usual Weibayes value.

    References
    ----------
    Jiang, Xing, Wang and Wang, "Reliability Evaluation for Turbo Pump Component in Two-phase Development with
    No Failure Data".

    Examples
    --------
    The paper's first phase, ten tests of 800 s:

    >>> from wearline.life import LifeData, modified_mle
    >>> round(modified_mle(LifeData.from_times([800], failed=[0], counts=[10]), shape=1.5), 1)
    2129.5
    """
    return float(np.exp(log_scale_expecting(data, shape, -np.log(alpha))))


def estimate_life(
    data: LifeData,
    shape: float | None = None,
    *,
    confidence: float = 0.9,
    alpha: float = 0.1,
    seed: int = 0,
    distribution: str = WEIBULL.name,
) -> LifeEstimate:
    """Estimate a life distribution and its limits from tests alone.

    The estimate is by maximum likelihood; with a shape and no failure, it is the modified MLE. Limits are
    chi-square for a known shape, unless a failure lies between inspections, and otherwise likelihood-ratio.

    Late entry and stresses in `data` enter the likelihood. The result is for the level in use, and in the
    time unit of `data`.

    `shape` is a known Weibull shape, and `alpha` the modified MLE's α. docs/life.md lists each
    `distribution`. Limits are two-sided, and `seed` only orders the draws. If no estimate exists, it raises
    `InputError`.

    Examples
    --------
    Invented tests at shape 1. The scale is T/r = 1000/2, between 2T/χ²(0.95; 6) and 2T/χ²(0.05; 4).

    >>> from wearline.life import LifeData, estimate_life
    >>> scale = estimate_life(LifeData.from_times([200, 300, 500], failed=[1, 1, 0]), shape=1.0).scale
    >>> round(scale.lower), round(scale.value), round(scale.upper)
    (159, 500, 2814)
    """
    is_weibull = family_of(distribution) is WEIBULL
    if is_weibull and shape is not None and data.stress is None and not data.bracketed.any():
        return _chi_square(data, shape, confidence, alpha, seed)
    fit = fit_life(data, distribution, shape)
    root = float(normal_score((1 + confidence) / 2))
    border = _unit_border(fit)
    shares = np.array(even_points(DRAWS, seed))
    if fit.outer:
        shares = np.vstack(
            [shares, (np.argsort(np.argsort(shares[0] * DRAWS * np.sqrt(2) % 1)) + 0.5) / DRAWS]
        )
    members = members_at(fit, np.hstack([root * border, normal_score(shares)]))
    edge, draws = members.subset(slice(-DRAWS)), members.subset(slice(-DRAWS, None))
    estimate = LifeEstimate("mle" if shape is None else "known_shape", confidence, fit.best, edge, draws)
    if fit.best.coefficients is not None and edge.coefficients is not None:  # of the linear law
        around = np.r_[fit.best.coefficients, edge.coefficients].ravel().tolist()
        return replace(estimate, coefficients=[Interval(around[0], min(around), max(around))])
    if data.stress is not None:
        limits = [coefficient_limits(fit, data, place, root) for place in range(data.stress.shape[1])]
        return replace(estimate, draws=with_coefficients(draws, fit.peak, seed), coefficients=limits)
    return estimate


def log_scale_expecting(data: LifeData, shape: float, failures: ArrayLike) -> Floats:
    """Give ln (Σ t^shape / failures)^(1/shape), over the time that the units were seen working."""
    likelihood = Likelihood(data)
    return likelihood.log_scales(shape, np.log(failures) - likelihood.log_exposure(np.array([[0, shape]]))[0])


def _unit_border(fit: LifeFit) -> Floats:
    """Even points on a circle, or with an outer parameter on a sphere."""
    if fit.outer is None:
        angles = np.linspace(0, 2 * np.pi, _AROUND_CIRCLE, endpoint=False)
        return np.array([np.cos(angles), np.sin(angles)])
    heights, angles = np.linspace(-1, 1, _OVER_SPHERE), np.pi * (np.sqrt(5) - 1) * np.arange(_OVER_SPHERE)
    return np.array([*(np.sqrt(1 - heights**2) * [np.cos(angles), np.sin(angles)]), heights])


def _chi_square(data: LifeData, shape: float, confidence: float, alpha: float, seed: int) -> LifeEstimate:
    """t^shape is exponential, so with r failures Σ (t/scale)^shape lies between χ²(2r)/2 and χ²(2r + 2)/2.

    The draws follow the second, which sets the lower limit of reliability.
    """
    from scipy.special import gammaincinv

    if refusal := why_no_estimate(data, shape_known=True):
        raise refusal
    failures = data.failures
    tail = (1 - confidence) / 2
    for_one = log_scale_expecting(data, shape, 1.0)
    most, least = gammaincinv(failures + 1, 1 - tail), gammaincinv(failures, tail) if failures else 0.0
    expected = (
        failures or -np.log(alpha),
        [most, least],
        gammaincinv(failures + 1, even_points(DRAWS, seed)[0]),
    )
    with np.errstate(divide="ignore"):
        centre, edge, drawn = (
            LifeDistributions.equally_likely(shape, for_one - np.log(each) / shape) for each in expected
        )
    return LifeEstimate("known_shape" if failures else "modified_mle", confidence, centre, edge, drawn)
