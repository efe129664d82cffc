"""The random-coefficient path model: the posterior of a unit's life, given its history and that it is alive.

For a given life T the path is linear in its Gaussian coefficients, which integrate out exactly. That
leaves one dimension, T, which a grid covers.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from wearline.core.arrays import Floats
from wearline.rul.distribution import WorkingScale, from_density
from wearline.rul.path_model.population import Population
from wearline.rul.path_model.shapes import Shapes
from wearline.rul.signals import Signals

_BATCH = 256


@dataclass(frozen=True)
class Posterior:
    quantiles: Floats  # (cuts, levels) of the remaining life
    components: Floats  # (cuts, components): probabilities
    misfit: Floats  # (cuts,): chi-square at the best life, as a normal score


@dataclass(frozen=True)
class PathModel:
    shapes: Shapes
    population: Population
    typical_life: float
    offset: float = WorkingScale.offset
    coarse_points: int = 10  # of the grid in the first pass
    fine_points: int = 18  # and in the second, around the first's mass
    lost_freedom: float = 8.0  # about how many failures the population's own parameters use up
    score_reach: float = 3.0  # coefficients follow ln T only so many deviations, as far as lives were seen
    most_square: float = 25.0  # of that score, in the variance of a prediction
    least_freedom: float = 3.0  # of Student's t for ln T, so that its variance exists
    most_freedom: float = 20.0  # so that its tails never become a normal's

    @property
    def scale(self) -> WorkingScale:
        return WorkingScale(self.typical_life, self.offset)

    def posterior(self, signals: Signals) -> Posterior:
        starts = range(0, len(signals), _BATCH)
        parts = [self._posterior(signals.take(slice(start, start + _BATCH))) for start in starts]
        return Posterior(*(np.concatenate(column) for column in zip(*parts, strict=True)))

    def _posterior(self, signals: Signals) -> tuple[Floats, Floats, Floats]:
        weights = self.shapes.weights(signals.values, signals.count, signals.time)
        population = self.population
        widest = population.means[:, 0] + 5 * np.sqrt(population.covariances[:, 0, 0])
        longest = np.exp(widest.max() + population.shift(signals.duty)[:, 0])
        top = self.scale.to_working(np.maximum(longest, 2 * np.maximum(signals.age, self.typical_life)))
        grid = np.linspace(np.full(len(top), np.log(self.offset)), top, self.coarse_points, axis=1)
        density = logsumexp(self._log_density(signals, weights, grid)[0], axis=0)
        grid = np.linspace(*_bulk(grid, density), self.fine_points, axis=1)
        by_component, misfit = self._log_density(signals, weights, grid)
        density = logsumexp(by_component, axis=0)
        components = logsumexp(by_component, axis=2)
        quantiles = self.scale.to_remaining(from_density(grid, density))
        return quantiles, np.exp(components - logsumexp(components, axis=0)).T, misfit

    def _log_density(self, signals: Signals, weights: Floats, grid: Floats) -> tuple[Floats, Floats]:
        """ln p(component, grid point, history) up to a constant, as (components, cuts, points); misfit."""
        life = np.maximum(signals.age[:, None] + self.scale.to_remaining(grid), 1e-6 * self.typical_life)
        gram, moment = statistics(self.shapes, signals, weights, life)
        # From here on the cuts and points are the last axes, so that each step runs over all of them at once.
        gram, moment = (np.ascontiguousarray(np.moveaxis(part, (0, 1), (-2, -1))) for part in (gram, moment))
        squares = np.sum(weights * signals.values**2, axis=(1, 2))[:, None]
        population = self.population
        log_life = np.log(life)
        densities = []
        chi_squares = []
        for component, share in enumerate(population.shares):
            slope, precision = population.given_life(component)
            centre = population.means[component] + population.shift(signals.duty)
            spread = np.sqrt(population.covariances[component, 0, 0])
            score = (log_life - centre[:, :1]) / spread
            followed = np.clip(score, -self.score_reach, self.score_reach)
            prior = centre.T[1:, :, None] + slope[:, None, None] * (followed * spread)
            prior = prior.reshape(moment.shape)
            # A regression on few failures predicts less surely, the more so far from their lives.
            inflation = 1 + (self.lost_freedom + np.minimum(score**2, self.most_square)) / population.failures
            residual = moment - np.einsum("kijcp,kjcp->kicp", gram, prior)
            log_root, explained = factorise(precision, 1 / inflation, gram, residual)
            volume = (np.linalg.slogdet(precision)[1] - len(precision) * np.log(inflation)) / 2 - log_root
            freedom = min(max(population.failures * share, self.least_freedom), self.most_freedom)
            tail = -(freedom + 1) / 2 * np.log1p(score**2 / freedom)  # Student's t: few failures, wide tails
            densities.append(np.log(share / spread) + tail + volume + grid - log_life)
            chi_squares.append(squares - np.einsum("kicp,kicp->cp", prior, moment + residual) - explained)
        # A history that no life explains is noisier than assumed, so it counts for less.
        least = np.min(chi_squares, axis=(0, 2)).clip(0)
        terms = np.maximum((signals.count > 0).sum(axis=1) * len(moment), 1)
        excess = np.maximum(1, least / (terms + 3 * np.sqrt(2 * terms)))
        misfit = (np.cbrt(least / terms) - 1) * np.sqrt(4.5 * terms)  # Wilson–Hilferty
        return np.array(densities) - np.array(chi_squares) / (2 * excess[:, None]), misfit


def statistics(shapes: Shapes, signals: Signals, weights: Floats, life: Floats) -> tuple[Floats, Floats]:
    """ΦᵀWΦ and ΦᵀWy of each cut, candidate life and channel."""
    design = shapes.at(signals.time[:, None, :] / life[:, :, None])
    cuts, points, blocks, size = design.shape
    design = np.ascontiguousarray(design.transpose(0, 1, 3, 2))
    first, second = np.triu_indices(size)
    pair = np.zeros((size, size), int)
    pair[first, second] = pair[second, first] = np.arange(len(first))
    products = (design[:, :, first] * design[:, :, second]).reshape(cuts, -1, blocks)
    gram = (products @ weights).reshape(cuts, points, len(first), -1).transpose(0, 1, 3, 2)[..., pair]
    moment = design.reshape(cuts, -1, blocks) @ (weights * signals.values)
    return gram, moment.reshape(cuts, points, size, -1).transpose(0, 1, 3, 2)


def factorise(precision: Floats, scale: Floats, gram: Floats, residual: Floats) -> tuple[Floats, Floats]:
    """ln det(A)/2 and rᵀA⁻¹r, for A = scale·precision + each channel's gram on the diagonal.

    It is Cholesky's method, a column at a time across the trailing axes: for thousands of small systems that
    is several times faster than a call of LAPACK for each.
    """
    size = len(precision)
    shapes = gram.shape[1]
    factor = np.empty((size, size + 1, *scale.shape))  # by column; the last row holds r
    log_root = np.zeros(scale.shape)
    for at in range(size):
        channel, within = divmod(at, shapes)
        column = factor[at, at:]
        np.einsum("jicp,jcp->icp", factor[:at, at:], -factor[:at, at], out=column)
        column[:-1] += precision[at:, at, None, None] * scale
        column[: shapes - within] += gram[channel, within:, within]
        column[-1] += residual[channel, within]
        root = np.sqrt(np.maximum(column[0], 1e-12 * gram[channel, within, within] + 1e-300))
        column *= 1 / root
        log_root += np.log(root)
    return log_root, np.einsum("jcp,jcp->cp", factor[:, -1], factor[:, -1])


def _bulk(grid: Floats, density: Floats) -> tuple[Floats, Floats]:
    """The grid points just outside those whose density matters."""
    matters = density > density.max(axis=1, keepdims=True) - 10
    first = matters.argmax(axis=1)
    last = grid.shape[1] - 1 - matters[:, ::-1].argmax(axis=1)
    rows = np.arange(len(grid))
    return grid[rows, np.maximum(first - 1, 0)], grid[rows, np.minimum(last + 1, grid.shape[1] - 1)]
