"""Remaining-life distributions, each held as its quantiles at fixed levels.

`SCORES` and `TAIL` say how stored quantiles are read, so they are part of the stored format.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from wearline.core.arrays import Flags, Floats, Ints

SCORES = np.linspace(-4, 4, 81)  # the levels, as standard normal scores
SCORE_90 = 1.6449  # the normal score at the end of the 90 % interval
LEVELS = ndtr(SCORES)
MASS = np.diff(np.r_[0, ndtr((SCORES[1:] + SCORES[:-1]) / 2), 1])  # the probability that each stands for
HAZARDS = -np.log(ndtr(-SCORES))  # the cumulative hazard at each level
TAIL = 4.0  # an extrapolated tail is as unsure as if this many failures had shown it
_FAR = 5  # standard deviations, beyond which a normal tail has no digits left


@dataclass(frozen=True)
class WorkingScale:
    """The scale on which lives are learnt and forecasts averaged: ln(RUL / typical life + offset)."""

    typical_life: float
    offset: float = 0.05  # keeps the last moments of a life from deciding every fit

    def to_working(self, remaining: Floats) -> Floats:
        return np.log(remaining / self.typical_life + self.offset)

    def to_remaining(self, working: Floats) -> Floats:
        """The inverse, never below 0."""
        return np.maximum(np.exp(working) - self.offset, 0.0) * self.typical_life

    def from_normal(self, mean: Floats, spread: Floats) -> Floats:
        """Quantiles of a life that is normal on this scale, given that the unit is alive."""
        mean = np.maximum(mean, np.log(self.offset) - _FAR * spread)
        alive = ndtr((mean - np.log(self.offset)) / spread)[:, None]
        return self.to_remaining(mean[:, None] - spread[:, None] * ndtri(alive * ndtr(-SCORES)))


@dataclass(frozen=True)
class Distributions:
    """Remaining-life distributions, one a row.

    Means, quantiles and failure probabilities all come from the same row. A row that ends flat is cut off
    there: the fleet's lives say nothing of longer ones.

    Parameters
    ----------
    quantiles : ndarray of shape (units, 81)
        Remaining lives in the fleet's time unit, never falling along a row. Their levels are the standard
        normal scores from −4 to 4, in steps of 0.1.

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.rul import Distributions
    >>> remaining = Distributions(100 + 10 * np.linspace(-4, 4, 81)[None])  # simulated: normal, 100 ± 10
    >>> remaining.quantile(0.05).round(1).tolist(), remaining.failure(110).round(2).tolist()
    ([83.6], [0.84])
    """

    quantiles: Floats

    def __len__(self) -> int:
        return len(self.quantiles)

    def take(self, rows: Ints | Flags) -> "Distributions":
        """Return these rows."""
        return Distributions(self.quantiles[rows])

    def quantile(self, level: float) -> Floats:
        """The remaining life that each unit falls short of with probability `level`."""
        return at_scores(self.quantiles, np.array([ndtri(level)]))[:, 0]

    def mean(self, cap: float | None = None) -> Floats:
        """E[RUL], or E[min(RUL, cap)]."""
        return (np.minimum(self.quantiles, np.inf if cap is None else cap) * MASS).sum(axis=1)

    @property
    def limit(self) -> Floats:
        """Where each row is cut off, or infinity. A quantile at its limit means "at least this"."""
        first, before, last = self.quantiles[:, [0, -2, -1]].T
        return np.where((before == last) & (first < last), last, np.inf)

    def failure(self, horizon: ArrayLike) -> Floats:
        """P(RUL ≤ horizon), for one horizon or one a row.

        Beyond the stored quantiles the cumulative hazard goes on as a power of time, so there is no floor.
        """
        wanted = np.broadcast_to(np.asarray(horizon, float), (len(self),))
        quantiles = self.quantiles
        chance = ndtr(scores_of(quantiles, wanted))
        last = np.sum(quantiles < self.limit[:, None], axis=1) - 1
        early = wanted < quantiles[:, 0]
        late = wanted > quantiles[np.arange(len(self)), last]
        rows = np.flatnonzero(early | late)
        end = np.where(early, 0, last)[rows]
        inner = np.where(early[rows], 5, np.maximum(end - 5, 0))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            beyond = np.log(wanted[rows].clip(0) / quantiles[rows, end])
            power = np.log(HAZARDS[end] / HAZARDS[inner]) / np.log(
                quantiles[rows, end] / quantiles[rows, inner]
            )
            power = np.fmax(np.abs(power), 1)
            factor = np.where(early[rows], early_tail(-beyond, power), np.exp(power * beyond))
            chance[rows] = -np.expm1(-HAZARDS[end] * np.nan_to_num(factor))
        return chance

    def crps(self, truth: Floats, cap: float | None = None) -> Floats:
        """CRPS = 2 ∫ pinball loss over the levels, of the capped variables if there is a cap."""
        top = np.inf if cap is None else cap
        error = np.minimum(truth, top)[:, None] - np.minimum(self.quantiles, top)
        return 2 * (error * (LEVELS - (error < 0))) @ MASS


def early_tail(back: Floats, power: Floats) -> Floats:
    """The share of a cumulative hazard that is left `back` earlier in ln t.

    It starts to fall with this `power` of time, and softens to that of a constant hazard, since no data
    vouch for a steep tail far out.
    """
    return np.exp(-back) / (1 + np.maximum(power - 1, 0) * back / TAIL) ** TAIL


def mixture(first: Floats, second: Floats, share: Floats) -> Floats:
    """Quantiles of each row of `first`, mixed with that share of the same row of `second`."""
    values = np.sort(np.hstack([first, second]), axis=1)
    levels = np.broadcast_to(LEVELS, first.shape)
    own, other = (interpolate_rows(values, part, levels) for part in (first, second))
    return interpolate_rows(levels, own + share[:, None] * (other - own), values)


def scores_of(quantiles: Floats, values: Floats) -> Floats:
    """The normal score at which each row reaches its value, held within the stored scores."""
    above = np.clip(np.sum(quantiles <= values[:, None], axis=1), 1, quantiles.shape[1] - 1)
    low, high = (quantiles[np.arange(len(values)), above - back] for back in (1, 0))
    share = np.divide(values - low, high - low, out=(values >= high) * 1.0, where=high > low).clip(0, 1)
    return SCORES[0] + (above - 1 + share) * np.ptp(SCORES) / (quantiles.shape[1] - 1)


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
