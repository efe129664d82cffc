"""Newton's method on a likelihood, from many points at once."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.life.likelihood import IMPOSSIBLE, Likelihood

ROUNDING = 1e-13  # the relative error of a log-likelihood
_CLOSE = 1e-8  # a gain in log-likelihood so small that one last step, unchecked, reaches the peak


@dataclass(frozen=True)
class Peaks:
    """A row for each starting point."""

    points: Floats
    values: Floats
    hessians: Floats
    reached: Flags


def climb(likelihood: Likelihood, start: Floats, free: list[int], steps: int = 200) -> Peaks:
    """Maximise over the parameters `free`. A step that lowers the likelihood is shortened."""
    points = start.copy()
    values, gradients, hessians = likelihood.expand(points)
    reached = np.zeros(len(points), bool)
    lengths = np.ones(len(points))
    moving = np.flatnonzero(values > IMPOSSIBLE)
    for _ in range(steps):
        moves = np.zeros((len(moving), points.shape[1]))
        moves[:, free] = _uphill(gradients[moving][:, free], hessians[moving][:, free][:, :, free])
        gains = (moves * gradients[moving]).sum(axis=1)
        noise = ROUNDING * np.abs(values[moving])
        there = gains < _CLOSE + noise
        if there.any():
            done = moving[there]
            points[done] += moves[there]
            values[done] += gains[there] / 2
            reached[done] = True
            moving, moves, noise = moving[~there], moves[~there], noise[~there]
        if not moving.size:
            break
        trials = points[moving] + lengths[moving, None] * moves
        value, gradient, hessian = likelihood.expand(trials)
        better = value >= values[moving] - noise
        kept = moving[better]
        points[kept], values[kept] = trials[better], value[better]
        gradients[kept], hessians[kept] = gradient[better], hessian[better]
        lengths[moving] = np.where(better, np.minimum(8 * lengths[moving], 1), lengths[moving] / 4)
    return Peaks(points, values, hessians, reached)


def along_ridge(point: Floats, hessian: Floats, held: list[int], values: Floats) -> Floats:
    """Points with the parameters `held` at rows of `values`, and the others on a quadratic ridge."""
    free = [place for place in range(len(point)) if place not in held]
    points = np.tile(point, (len(values), 1))
    points[:, held] = values
    points[:, free] += _uphill(
        (values - point[held]) @ hessian[held][:, free], hessian[None, free][:, :, free]
    )
    return points


def _uphill(gradients: Floats, hessians: Floats) -> Floats:
    """Newton's step, with each curvature taken as downward, so that it also climbs out of a saddle."""
    sizes = np.sqrt(np.abs(np.diagonal(hessians, axis1=1, axis2=2)) + 1e-30)
    if gradients.shape[1] == 1:
        return gradients / sizes**2
    curvatures, axes = np.linalg.eigh(hessians / sizes[:, :, None] / sizes[:, None])
    along = ((gradients / sizes)[:, None] @ axes)[:, 0] / np.maximum(np.abs(curvatures), 1e-12)
    return (axes @ along[:, :, None])[:, :, 0] / sizes
