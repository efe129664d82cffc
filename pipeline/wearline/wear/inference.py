"""Maximise and sample a density of a few parameters. Densities take many rows of parameters at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import softmax
from threadpoolctl import ThreadpoolController

from wearline.core.arrays import Floats
from wearline.core.errors import InputError

Density = Callable[[Floats], Floats]
_STEP = 1e-5  # of central differences
_TAILS = 4  # degrees of freedom of the proposal
_IMPOSSIBLE = -1e300
_WALL = 1e12  # what the optimiser meets there instead, as its line search needs a moderate number
_ADAPTING = 800  # points in a round that only moves the proposal
_LEAST_FINAL = 750  # points for each unit of effort in the last round, however few draws are wanted
_EFFECTIVE_PER_AXIS = 10  # points behind a covariance; weights are tempered until there are so many
_MEMORY = 0.02  # of the last proposal's covariance, which keeps the next one from collapsing


@dataclass(frozen=True)
class Axis:
    """A parameter's bounds, and the narrower range in which searches start.

    `prior_sd` is that of a normal prior about 0, beside any that the density holds.
    """

    name: str
    low: float
    high: float
    usual: tuple[float, float]
    prior_sd: float = np.inf


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def maximise(density: Density, axes: Sequence[Axis], start: Floats | None = None) -> Floats:
    """Climb from `start`, or from the two best of a fixed scatter of points."""
    if not axes:
        return np.empty(0)
    from scipy.optimize import minimize  # slow to import, and teardown studies never get here

    size = len(axes)
    probes = np.vstack([np.zeros(size), _STEP * np.eye(size), -_STEP * np.eye(size)])

    def descent(point: Floats) -> tuple[float, Floats]:
        heights = _finite(density(point + probes))
        if heights.min() == _IMPOSSIBLE:
            return _WALL, np.zeros(size)
        return -heights[0], (heights[1 + size :] - heights[1 : 1 + size]) / (2 * _STEP)

    if start is None:
        low, high = np.array([axis.usual for axis in axes]).T
        steps = np.sqrt([2, 3, 5, 7, 11, 13, 17][:size])  # multiples of irrationals fill a box evenly
        scatter = low + (high - low) * (np.arange(1, 16 * size + 1)[:, None] * steps % 1)
        starts = scatter[np.argsort(-_finite(density(scatter)))[:2]]
    else:
        starts = start[None]
    bounds = [(axis.low, axis.high) for axis in axes]
    options = {"ftol": 1e-13, "gtol": 1e-6, "maxiter": 300}
    with _thread_pools().limit(limits=1):  # waking threads takes longer than the optimiser's tiny algebra
        ends = [
            minimize(descent, point, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
            for point in starts
        ]
    best = min(ends, key=lambda end: end.fun)
    if best.fun >= _WALL:
        raise InputError("its likelihood cannot be evaluated on these readings", "Try another model")
    return best.x


def sample(
    density: Density,
    axes: Sequence[Axis],
    start: Floats,
    count: int,
    random: np.random.Generator,
    effort: int,
) -> tuple[Floats, float]:
    """Equally likely draws by adaptive importance sampling, and the effective size of the sample behind them.

    The proposal is a multivariate t. It starts from the curvature at the mode, and `effort` − 1 rounds move
    it to the weighted mean and covariance.
    """
    if not axes:
        return np.empty((count, 0)), np.inf
    low, high = np.array([(axis.low, axis.high) for axis in axes]).T
    centre = maximise(density, axes, start)
    spread = _mode_covariance(density, centre)
    for size in [_ADAPTING] * (effort - 1) + [effort * max(count, _LEAST_FINAL)]:
        normal = random.standard_normal((size, len(axes)))
        steps = normal / np.sqrt(random.chisquare(_TAILS, (size, 1)) / _TAILS)
        points = centre + steps @ np.linalg.cholesky(spread).T
        inside = np.all((points >= low) & (points <= high), axis=1)
        proposal = -(_TAILS + len(axes)) / 2 * np.log1p((steps[inside] ** 2).sum(axis=1) / _TAILS)
        points = np.vstack([points[inside], centre])
        ratios = np.append(_finite(density(points[:-1])) - proposal, _IMPOSSIBLE)
        weights = tempered = softmax(ratios)
        for power in 0.5 ** np.arange(1, 20):
            if 1 / (tempered @ tempered) >= _EFFECTIVE_PER_AXIS * len(axes):
                break
            tempered = softmax(power * ratios)
        centre = tempered @ points
        spread = _MEMORY * spread + (tempered * (points - centre).T) @ (points - centre)
    chosen = np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count)
    return points[random.permutation(chosen)], float(1 / (weights @ weights))


def _finite(heights: Floats) -> Floats:
    return np.where(np.isfinite(heights), heights, _IMPOSSIBLE)


def _mode_covariance(density: Density, mode: Floats) -> Floats:
    size = len(mode)
    step = 1e-3
    first = step * np.eye(size)[:, None]
    second = step * np.eye(size)[None]
    corners = np.array([first + second, first - second, second - first, -first - second])
    heights = density(mode + corners.reshape(-1, size)).reshape(4, size, size)
    if not np.isfinite(heights).all():
        return np.eye(size)
    hessian = (heights[1] + heights[2] - heights[0] - heights[3]) / (4 * step**2)
    curvatures, directions = np.linalg.eigh(hessian)
    return directions / np.clip(curvatures, 0.25, 1e10) @ directions.T
