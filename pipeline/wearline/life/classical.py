"""Estimates from the tests alone: likelihood-ratio limits, and chi-square limits for a known shape."""

from statistics import NormalDist

import numpy as np

from wearline.core.arrays import Floats
from wearline.life.data import LifeData, why_no_estimate
from wearline.life.estimate import DRAWS, LifeEstimate, Weibulls, even_points
from wearline.life.likelihood import Slices
from wearline.life.weibull import WeibullFit, fit_weibull

_normal_quantile = np.vectorize(NormalDist().inv_cdf, otypes=[float])


def modified_mle(data: LifeData, shape: float, alpha: float = 0.1) -> float:
    """Give a lower limit of the Weibull scale from tests without a failure.

    It is (Σ t^shape / −ln α)^(1/shape): the scale at which no failure at all has the chance α.

    Parameters
    ----------
    data : LifeData
        The tests.
    shape : float
        The known Weibull shape.
    alpha : float, default 0.1
        The limit holds at confidence 1 − α. α = 1/e gives the usual Weibayes value.

    Returns
    -------
    float
        The scale, in the time unit of `data`.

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
    return float(np.exp(Slices(data, shape).log_scale_expecting(-np.log(alpha)).item()))


def estimate_life(
    data: LifeData, shape: float | None = None, *, confidence: float = 0.9, alpha: float = 0.1, seed: int = 0
) -> LifeEstimate:
    """Estimate a Weibull life and its limits from tests alone.

    The estimate is by maximum likelihood; with a shape and no failure, it is the modified MLE. Limits are
    chi-square for a known shape, unless a failure lies between inspections, and otherwise likelihood-ratio.

    The likelihood-ratio region is traced in two signed roots of the deviance: one of the shape's profile, one
    of the scale given the shape. Their squares add up to the whole deviance, so a circle in the roots is the
    region's border, and standard normal roots give draws that agree with it.

    Parameters
    ----------
    data : LifeData
        The tests or field records.
    shape : float, optional
        The Weibull shape, if it is known.
    confidence : float, default 0.9
        Of the two-sided limits.
    alpha : float, default 0.1
        The modified MLE's α, used only when nothing has failed.
    seed : int, default 0
        It only orders the draws.

    Returns
    -------
    LifeEstimate
        The estimate, in the time unit of `data`.

    Raises
    ------
    InputError
        If no estimate exists.

    References
    ----------
    The standard likelihood-ratio and chi-square limits. For tests without a failure, see `modified_mle`.

    Examples
    --------
    Invented tests at shape 1. The scale is T/r = 1000/2, between 2T/χ²(0.95; 6) and 2T/χ²(0.05; 4).

    >>> from wearline.life import LifeData, estimate_life
    >>> scale = estimate_life(LifeData.from_times([200, 300, 500], failed=[1, 1, 0]), shape=1.0).scale
    >>> round(scale.lower), round(scale.value), round(scale.upper)
    (159, 500, 2814)
    """
    if shape is not None and not data.bracketed.any():
        return _chi_square(data, shape, confidence, alpha, seed)
    fit = fit_weibull(data, shape=shape)
    angles = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    circle = _normal_quantile((1 + confidence) / 2) * np.array([np.cos(angles), np.sin(angles)])
    roots = np.hstack([circle, _normal_quantile(even_points(DRAWS, seed))])
    if shape is None:
        profile_shapes, profile_roots = shape_profile(data, fit)
        shapes = np.exp(np.interp(roots[0], profile_roots, np.log(profile_shapes)))
    else:
        shapes = np.full(roots.shape[1], shape)
    log_scales = Slices(data, shapes).log_scale_at(roots[1][:, None])[:, 0]
    edge, draws = (
        Weibulls.equally_likely(shapes[part], log_scales[part])
        for part in (slice(len(angles)), slice(len(angles), None))
    )
    best = Weibulls.equally_likely(fit.shape, np.log(fit.scale))
    return LifeEstimate("mle" if shape is None else "known_shape", confidence, best, edge, draws)


def shape_profile(data: LifeData, fit: WeibullFit) -> tuple[Floats, Floats]:
    """Shapes around the fit's, and the signed root of the profile deviance at each.

    They reach roots of ±5, unless that takes more than a factor of 10,000 in the shape.
    """

    def roots_at(offsets: Floats) -> Floats:
        drop = fit.log_likelihood - Slices(data, fit.shape * np.exp(offsets)).peak()[1][:, 0]
        return np.sign(offsets) * np.sqrt(2 * np.maximum(drop, 0))

    reach = np.geomspace(1e-6, np.log(1e4), 30)
    below, above = (reach[np.sum(side * roots_at(side * reach[:-1]) < 5)] for side in (-1, 1))
    offsets = np.r_[np.linspace(-below, 0, 150, endpoint=False), np.linspace(0, above, 151)]
    return fit.shape * np.exp(offsets), np.maximum.accumulate(roots_at(offsets))


def _chi_square(data: LifeData, shape: float, confidence: float, alpha: float, seed: int) -> LifeEstimate:
    """t^shape is exponential, so with r failures Σ (t/scale)^shape lies between χ²(2r)/2 and χ²(2r + 2)/2.

    The draws follow the second, which sets the lower limit of reliability.
    """
    from scipy.special import gammaincinv

    if refusal := why_no_estimate(data, shape_known=True):
        raise refusal
    failures, tail, slices = data.failures, (1 - confidence) / 2, Slices(data, shape)
    best = slices.log_scale_expecting(failures or -np.log(alpha))
    shortest = slices.log_scale_expecting(gammaincinv(failures + 1, 1 - tail)).item()
    longest = slices.log_scale_expecting(gammaincinv(failures, tail)).item() if failures else np.inf
    draws = slices.log_scale_expecting(gammaincinv(failures + 1, even_points(DRAWS, seed)[0]))
    centre, edge, drawn = (
        Weibulls.equally_likely(shape, logs) for logs in (best, [shortest, longest], draws)
    )
    return LifeEstimate("known_shape" if failures else "modified_mle", confidence, centre, edge, drawn)
