"""The shapes that paths take over a life, and the noise about them, both learnt from failed units."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from wearline.core.arrays import Floats

_TABLE = 512  # steps in the look-up table over the fraction of life
_DEGREE = 8
_BENDS = 2


@dataclass(frozen=True)
class Shapes:
    """A channel's path is start·(1 − g(u)) + end·g(u) + Σ bend_j·h_j(u), at the fraction of life u.

    g runs from 0 to 1; the bends h_j vanish at both ends.
    """

    table: Floats  # (steps + 1, shapes)
    levels: Floats  # values of the first channel at which the noise is known
    noise: Floats  # (channels, levels): the long-run variance of one reading
    spacing: float  # denser readings than this add no more information

    def at(self, fraction: Floats) -> Floats:
        """The shapes' values, on a new last axis."""
        place = np.clip(fraction, 0, 1) * _TABLE
        below = np.minimum(place.astype(np.intp), _TABLE - 1)
        rise = np.take(np.diff(self.table, axis=0), below, axis=0)
        rise *= (place - below)[..., None]
        rise += np.take(self.table, below, axis=0)
        return rise

    def weights(self, values: Floats, count: Floats, time: Floats) -> Floats:
        """(cuts, blocks, channels): the precision of each block mean."""
        span = time.max(axis=1) - np.where(count > 0, time, np.inf).min(axis=1)
        worth = np.minimum(1, (np.maximum(span, 0) / self.spacing + 1) / np.maximum(count.sum(axis=1), 1))
        variance = np.stack([np.interp(values[..., 0], self.levels, row) for row in self.noise], axis=-1)
        return (count * worth[:, None])[..., None] / variance


def fit_shapes(values: Floats, count: Floats, fraction: Floats, spacing: float) -> Shapes:
    """Smooth each failed unit's channels, then take the functional principal components of the curves."""
    grid = np.linspace(0, 1, _TABLE + 1)
    degree = int(np.clip(np.median((count > 0).sum(axis=1)) // 3, 2, _DEGREE))
    design = legvander(2 * fraction - 1, degree)
    gram = np.einsum("ubi,ub,ubj->uij", design, count, design)
    # Shrinking towards the fleet's mean curve completes a history that starts late.
    moment = np.einsum("ubi,ub,ubk->uik", design, count, values)
    roughness = np.diag(np.arange(degree + 1.0) ** 4)
    mean = np.linalg.solve(
        gram.sum(axis=0) + 1e-3 * roughness + 1e-9 * np.eye(degree + 1), moment.sum(axis=0)
    )
    penalty = 1e-4 * roughness + 1e-9 * np.eye(degree + 1)
    curves = mean + np.linalg.solve(gram + penalty, moment - gram @ mean)
    norm = 1 / np.sqrt(2 * np.arange(1, degree + 1) + 1)  # makes the polynomials orthonormal
    varying = (curves[:, 1:] * norm[:, None]).transpose(0, 2, 1).reshape(-1, degree)
    components = np.linalg.eigh(varying.T @ varying)[1][:, ::-1][:, : 1 + _BENDS]
    functions = legvander(2 * grid - 1, degree)[:, 1:] @ (components / norm[:, None])
    functions -= functions[0]
    lead = functions[:, 0]
    rise = lead / lead[-1] if abs(lead[-1]) > 0.3 * np.ptp(lead) else grid
    bends = functions[:, 1:] - np.outer(rise, functions[-1, 1:])
    table = np.column_stack([1 - rise, rise, bends / np.abs(bends).max(axis=0).clip(1e-12)])
    flat = Shapes(table, np.zeros(1), np.ones((values.shape[2], 1)), spacing)
    return Shapes(table, *_noise(flat.at(fraction), values, count), spacing)


def _noise(design: Floats, values: Floats, count: Floats) -> tuple[Floats, Floats]:
    """The variance about each unit's own path by level of wear, raised by (1 + ρ)/(1 − ρ) for correlation."""
    root = np.sqrt(count)[..., None]
    weighted = root * design
    residual = root * values - weighted @ (np.linalg.pinv(weighted, rcond=1e-6) @ (root * values))
    used = count > 0
    freedom = np.maximum(used.sum(axis=1) - design.shape[2], 0).sum() / used.sum()
    squares = residual[used] ** 2 / max(freedom, 0.1)
    level = values[used][:, 0]
    bins = np.array_split(np.argsort(level, kind="stable"), int(np.clip(used.sum() // 150, 1, 8)))
    overall = squares.mean(axis=0) + 1e-9
    variance = np.array([(squares[rows].sum(axis=0) + 20 * overall) / (len(rows) + 20) for rows in bins])
    lagged = (residual[:, 1:] * residual[:, :-1]).sum(axis=(0, 1)) / ((residual**2).sum(axis=(0, 1)) + 1e-12)
    correlation = np.clip(lagged + (1 - freedom), 0, 0.9)  # fitting the path alone lowers it by about that
    variance = np.maximum(variance * (1 + correlation) / (1 - correlation), 0.5)
    return np.array([level[rows].mean() for rows in bins]), variance.T
