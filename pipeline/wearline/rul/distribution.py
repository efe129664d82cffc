"""Remaining-life distributions, each held as its quantiles at fixed levels."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from wearline.core.arrays import Floats

SCORES = np.linspace(-4, 4, 81)  # the levels, as standard normal scores
LEVELS = ndtr(SCORES)
MASS = np.diff(np.r_[0, ndtr((SCORES[1:] + SCORES[:-1]) / 2), 1])  # the probability that each stands for


@dataclass(frozen=True)
class Distributions:
    """One distribution a row. Means, quantiles and failure probabilities all come from it."""

    quantiles: Floats  # (units, levels), never falling along a row

    def __len__(self) -> int:
        return len(self.quantiles)

    def quantile(self, level: float) -> Floats:
        return at_scores(self.quantiles, np.array([ndtri(level)]))[:, 0]

    def mean(self, cap: float | None = None) -> Floats:
        """E[RUL], or E[min(RUL, cap)]."""
        return (np.minimum(self.quantiles, np.inf if cap is None else cap) * MASS).sum(axis=1)

    def failure(self, horizon: ArrayLike) -> Floats:
        """P(RUL ≤ horizon), for one horizon or one a row. It resolves nothing within 3e-5 of 0 or 1."""
        wanted = np.broadcast_to(np.asarray(horizon, float), (len(self),))[:, None]
        return ndtr(interpolate_rows(wanted, self.quantiles, np.broadcast_to(SCORES, self.quantiles.shape)))[
            :, 0
        ]

    def crps(self, truth: Floats, cap: float | None = None) -> Floats:
        """CRPS = 2 ∫ pinball loss over the levels, of the capped variables if there is a cap."""
        top = np.inf if cap is None else cap
        error = np.minimum(truth, top)[:, None] - np.minimum(self.quantiles, top)
        return 2 * (error * (LEVELS - (error < 0))) @ MASS


def at_scores(quantiles: Floats, scores: Floats) -> Floats:
    """Each row's values at these normal scores, continued along the end slopes beyond the stored ones."""
    place = (scores - SCORES[0]) / (SCORES[1] - SCORES[0])
    below = np.clip(np.floor(place).astype(int), 0, len(SCORES) - 2)
    return quantiles[:, below] + (place - below) * (quantiles[:, below + 1] - quantiles[:, below])


def interpolate_rows(wanted: Floats, known: Floats, values: Floats) -> Floats:
    """`np.interp(wanted[i], known[i], values[i])` for every row i."""
    return np.array([np.interp(*row) for row in zip(wanted, known, values, strict=True)]).reshape(
        wanted.shape
    )


def from_density(points: Floats, log_density: Floats) -> Floats:
    """Quantiles of densities known at evenly spaced `points`, taken as log-linear between them."""
    steps = 4
    share = np.arange((points.shape[1] - 1) * steps + 1) / steps
    below = np.minimum(share.astype(int), points.shape[1] - 2)

    def refine(columns: Floats) -> Floats:
        return columns[:, below] + (share - below) * np.diff(columns, axis=1)[:, below]

    density = np.exp(refine(np.maximum(log_density - log_density.max(axis=1, keepdims=True), -40)))
    total = np.cumsum(density, axis=1) - (density + density[:, :1]) / 2
    return interpolate_rows(LEVELS * total[:, -1:], total, refine(points))
