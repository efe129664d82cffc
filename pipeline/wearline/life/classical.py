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
    """(Σ t^shape / −ln α)^(1/shape): the scale at which no failure at all has the chance α.

    It is a lower limit of the scale at confidence 1 − α. α = 1/e gives the usual Weibayes value.
    """
    return float(np.exp(Slices(data, shape).log_scale_expecting(-np.log(alpha)).item()))


def estimate_life(
    data: LifeData, shape: float | None = None, *, confidence: float = 0.9, alpha: float = 0.1, seed: int = 0
) -> LifeEstimate:
    """The maximum-likelihood Weibull with its limits; with a shape and no failure, the modified MLE.

    The likelihood-ratio region is traced in two signed roots of the deviance: one of the shape's profile,
    one of the scale given the shape. Their squares add up to the whole deviance, so a circle in the roots
    is the region's border, and standard normal roots give draws that agree with it.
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
