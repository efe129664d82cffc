"""The likelihood-ratio region of a fit, traced in signed roots of the deviance.

There is a root for the outer parameter's profile, one for the shape's given that, and one for the level's
given both; the slopes of stresses are maximised out. The squares add up to the whole deviance. So a sphere in
the roots is the border of a confidence region, and standard normal roots give draws that agree with it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.interval import Interval
from wearline.life.data import LifeData
from wearline.life.distributions import LOG_REACH, LifeDistributions
from wearline.life.families import normal_score
from wearline.life.fitting import LifeFit, Outer, Peak, peak_of
from wearline.life.likelihood import LEVEL, SHAPE, Likelihood
from wearline.life.newton import Peaks, along_ridge, climb

# The roots at which a region is solved exactly: 2·sinh of even steps, out to ±4.3. Cubics fill in the rest.
_STEP = 0.1875
_SIDE = 8
_ROOTS = 2 * np.sinh(_STEP * np.arange(-_SIDE, _SIDE + 1))
_OUTER_ROOTS = 2 * np.sinh(_STEP * np.linspace(-_SIDE, _SIDE, 25))  # straight lines fill these in
_SHAPE_REACH = float(np.log(1e4))  # a shape beyond this factor is as good as unbounded
_COEFFICIENT_REACH = 100  # standard errors, likewise
_PROFILE_STEPS = 40  # of Newton's method, which starts near the ridge
_OUTER_DECIMALS = 12  # values of the outer parameter that agree so far are one


def members_at(fit: LifeFit, roots: Floats) -> LifeDistributions:
    """The distribution at each column of `roots`, which holds the level's, the shape's and the outer one."""
    weights = _cubic_weights(roots[LEVEL]), _cubic_weights(roots[SHAPE])
    if fit.outer is None:
        outer = roots[0]
        (log_shapes, levels, centres) = _trace(fit.peak, *weights)
    else:
        nodes, node_roots, peaks = _outer_profile(fit.outer, fit.log_likelihood)
        places = np.interp(roots[2], node_roots, np.arange(len(nodes)))
        shares = np.maximum(1 - np.abs(places - np.arange(len(nodes))[:, None]), 0)
        traced = sum(share * _trace(peak, *weights) for share, peak in zip(shares, peaks, strict=True))
        outer = nodes @ shares
        (log_shapes, levels, centres) = np.asarray(traced)
    known = SHAPE not in fit.peak.free
    shapes = np.full(len(levels), fit.peak.point[SHAPE]) if known else np.exp(log_shapes)
    return fit.members(shapes, centres - levels / shapes, outer)


def shape_profile(peak: Peak) -> tuple[Floats, Floats]:
    """Shapes around the best one, and the signed root of the profile deviance at each."""
    return _shape_nodes(peak).points[:, SHAPE], _ROOTS


def best_at_shapes(peak: Peak, shapes: Floats) -> Peaks:
    """The best level and slopes for each shape."""
    likelihood = peak.likelihood
    start = along_ridge(peak.point, peak.hessian, [SHAPE], shapes[:, None])
    start = likelihood.balanced(start) if likelihood.proportional else start
    return climb(likelihood, start, [place for place in peak.free if place != SHAPE], _PROFILE_STEPS)


def slopes_at(peak: Peak, shapes: Floats, levels: Floats, steps: int = _PROFILE_STEPS) -> Peaks:
    """The best slopes of the stresses for each shape and level."""
    start = along_ridge(peak.point, peak.hessian, [LEVEL, SHAPE], np.column_stack([levels, shapes]))
    return climb(peak.likelihood, start, list(range(2, len(peak.point))), steps)


def with_coefficients(draws: LifeDistributions, peak: Peak, seed: int) -> LifeDistributions:
    """Give each draw stress coefficients, from their normal distribution given its shape and scale."""
    found = slopes_at(peak, draws.shapes, peak.likelihood.levels(draws.shapes, draws.log_scales))
    curvatures, axes = np.linalg.eigh(
        np.where(found.reached[:, None, None], found.hessians, peak.hessian)[:, 2:, 2:]
    )
    even = normal_score((np.arange(len(curvatures)) + 0.5) / len(curvatures))
    noise = np.random.default_rng([seed, 1]).permuted(even[:, None] + 0 * curvatures, axis=0) / np.sqrt(
        np.abs(curvatures) + 1e-12
    )
    slopes = found.points[:, 2:] + (axes @ noise[:, :, None])[:, :, 0]
    return replace(draws, coefficients=slopes / draws.shapes[:, None])


def coefficient_limits(fit: LifeFit, data: LifeData, place: int, root: float) -> Interval:
    """The likelihood-ratio limits of one coefficient of an exponential law."""
    peak = fit.peak
    best = fit.peak.point[2 + place] / fit.peak.point[SHAPE]
    shape = None if SHAPE in peak.free else peak.point[SHAPE]
    offsets = data.covariates[:, place]
    others = replace(data, stress=np.delete(data.covariates, place, 1))

    def drop(change: float) -> float:
        held = Likelihood(others, fit.family, log_speeds=(best + change) * offsets)
        return peak.value - peak_of(held, shape).value

    error = np.sqrt(peak.covariance[2 + place, 2 + place]) / peak.point[SHAPE]
    reach = _COEFFICIENT_REACH * error
    changes = _solve(np.vectorize(drop), np.array([-root, root]), error, -reach, reach)
    lower, upper = np.where(np.abs(changes) < 0.999 * reach, best + changes, changes * np.inf).tolist()
    return Interval(float(best), lower, upper)


def _trace(peak: Peak, along_level: Floats, along_shape: Floats) -> Floats:
    """Rows of ln shape, level and the level's centre, interpolated with the weights of each root."""
    ridge = _shape_nodes(peak)
    levels = _level_nodes(peak, ridge)
    log_shapes = np.log(ridge.points[:, SHAPE])
    along_shape = along_shape if len(levels) > 1 else np.ones((len(along_level), 1))
    found = ((along_shape @ levels) * along_level).sum(axis=1)
    return np.array([along_shape @ log_shapes, found, np.full(len(found), peak.likelihood.centre)])


def _shape_nodes(peak: Peak) -> Peaks:
    """The best point at each of the shape's roots, or the peak alone if the shape is known."""

    def ridge(changes: Floats) -> Peaks:
        return best_at_shapes(peak, peak.point[SHAPE] * np.exp(changes))

    if SHAPE not in peak.free:
        return ridge(np.zeros(1))
    error = min(np.sqrt(abs(peak.covariance[SHAPE, SHAPE])) / peak.point[SHAPE], 1.0)
    return ridge(_solve(lambda at: peak.value - ridge(at).values, _ROOTS, error, -_SHAPE_REACH, _SHAPE_REACH))


def _level_nodes(peak: Peak, ridge: Peaks) -> Floats:
    """A row of levels at their roots for each point of the ridge."""
    best = ridge.points[:, [LEVEL]]
    shapes = ridge.points[:, [SHAPE]]
    slopes = list(range(2, len(peak.point)))
    # How the slopes follow the level, and the level's error, at the peak:
    held = peak.point[[LEVEL, SHAPE]] + np.array([[1.0, 0.0]])
    direction = (
        along_ridge(peak.point, peak.hessian, [LEVEL, SHAPE], held)[0] - peak.point
        if slopes
        else np.eye(2)[0]
    )
    error = abs(direction @ peak.hessian @ direction) ** -0.5

    def drop(changes: Floats) -> Floats:
        if not slopes:
            return ridge.values[:, None] - peak.likelihood.values(shapes, best + changes)
        start = (ridge.points[:, None] + changes[:, :, None] * direction).reshape(changes.size, -1)
        values = climb(peak.likelihood, start, slopes, _PROFILE_STEPS).values
        return ridge.values[:, None] - values.reshape(changes.shape)

    return best + _solve(drop, np.tile(_ROOTS, (len(best), 1)), error, -LOG_REACH, LOG_REACH)


def _outer_profile(outer: Outer, top: float) -> tuple[Floats, Floats, list[Peak]]:
    """Values of the outer parameter, their rising signed roots, and the peak at each."""
    drop = np.vectorize(lambda change: top - outer.peak_at(min(outer.best + change, outer.high)).value)
    coarse = _ROOTS[::2]
    changes = _solve(drop, coarse, 0.1, outer.low - outer.best, outer.high - outer.best, tolerance=0.05)
    changes = np.r_[np.interp(_OUTER_ROOTS, coarse, changes), np.linspace(changes[0], changes[-1], 7)]
    nodes = outer.best + changes.round(_OUTER_DECIMALS)
    for bound in (outer.low, outer.high):  # the sum can miss a bound in its last digits, by the processor
        nodes[np.abs(nodes - bound) < 10.0**-_OUTER_DECIMALS] = bound
    nodes = np.unique(nodes)
    peaks = [outer.peak_at(node) for node in nodes]
    sizes = np.sqrt(2 * np.maximum(top - np.array([peak.value for peak in peaks]), 0))
    below, above = sizes[nodes < outer.best][::-1], sizes[nodes >= outer.best]
    roots = np.r_[-np.maximum.accumulate(below)[::-1], np.maximum.accumulate(above)]
    return nodes, roots + 1e-9 * np.arange(len(roots)), peaks


def _solve(
    drop: Callable[[Floats], Floats],
    roots: Floats,
    error: ArrayLike,
    low: float,
    high: float,
    tolerance: float = 2e-3,
) -> Floats:
    """The changes from the peak at which the log-likelihood has dropped by roots²/2, within `low` and `high`.

    ln root is nearly linear in ln change, so secants in those logarithms take about three rounds.
    """
    sizes = np.maximum(np.abs(roots), 1e-9)
    farthest = np.log(np.maximum(np.where(roots < 0, -low, high), 1e-300))
    logs = np.minimum(np.log(sizes * error), farthest)
    slopes = np.ones(roots.shape)
    inside, outside = np.full(roots.shape, -np.inf), np.full(roots.shape, np.inf)
    before: tuple[Floats, Floats] | None = None
    for _ in range(30):
        misses = np.log(np.maximum(2 * drop(np.sign(roots) * np.exp(logs)), 1e-12) / sizes**2) / 2
        misses[(roots == 0) | ((misses < 0) & (logs >= farthest)) | (outside - inside < tolerance)] = 0
        inside, outside = np.where(misses < 0, logs, inside), np.where(misses > 0, logs, outside)
        if before is not None:
            moved = np.abs(logs - before[0]) > 1e-9
            secants = (misses - before[1]) / np.where(moved, logs - before[0], 1)
            slopes = np.where(moved, np.clip(secants, 0.02, 50), slopes)
        before, logs = (logs, misses), np.minimum(logs - np.clip(misses / slopes, -1, 1), farthest)
        astray = (misses != 0) & ((logs <= inside) | (logs >= outside)) & np.isfinite(outside - inside)
        logs[astray] = (inside[astray] + outside[astray]) / 2
        if np.abs(misses).max() < tolerance:
            break
    return np.sign(roots) * np.exp(logs)


def _cubic_weights(roots: Floats) -> Floats:
    """Lagrange's weights of the four nearest of `_ROOTS`, in a row for each of `roots`."""
    places = np.clip(np.arcsinh(roots / 2) / _STEP + _SIDE, 0, 2 * _SIDE)
    first = np.clip(places.astype(np.int64) - 1, 0, 2 * _SIDE - 3)
    a, b, c, d = places - first - np.arange(4)[:, None]
    weights = np.zeros((len(roots), len(_ROOTS)))
    columns = first + np.arange(4)[:, None]
    weights[np.arange(len(roots)), columns] = [-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6]
    return weights
