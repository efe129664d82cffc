"""A fitted health index as plain numbers, and how well it behaves."""

from dataclasses import dataclass, field

import numpy as np

from wearline.core.arrays import Flags, Floats


@dataclass(frozen=True)
class OwnColumn:
    """An index that stands among the live sensors, and the line that brings it to the target's scale."""

    at: int
    gain: float
    offset: float


@dataclass(frozen=True)
class IndexWeights:
    """index = intercept + Σ weight·z over the normalised sensors: about 1 when new and 0 at failure.

    If the index has its `own` column, that sum only imitates it, to show which sensors it follows.
    """

    weights: Floats
    errors: Floats  # standard errors, clustered by unit
    intercept: float
    healthy: Floats  # each sensor's mean in the first fifth of life
    own: OwnColumn | None = None
    diagnostics: dict[str, float] = field(default_factory=dict)

    @property
    def direction(self) -> Floats:
        """The change in the index for each unit of each sensor."""
        return self.own.gain * (np.arange(len(self.weights)) == self.own.at) if self.own else self.weights

    def apply(self, values: Floats) -> Floats:
        return values @ self.direction + (self.own.offset if self.own else self.intercept)


def index_quality(index: Floats, fraction: Floats, used: Flags, failed: Flags) -> dict[str, float]:
    """Three scores from 0 to 1, of an index's block means (units, blocks).

    Monotonicity is the mean of |share of falls − share of rises|. Trendability is the smallest
    |correlation with age| of any failed unit. Prognosability is exp(−sd(index at failure)/mean |change|).
    """
    paths = [(values[keep], at[keep]) for values, at, keep in zip(index, fraction, used, strict=True)]
    paths = [path for path, ended in zip(paths, failed, strict=True) if ended and len(path[0]) > 2]
    if len(paths) < 2:
        return {}
    first, last = (np.array([values[end] for values, _ in paths]) for end in (0, -1))
    trends = [abs(np.corrcoef(*path)[0, 1]) if np.ptp(path[0]) else 0.0 for path in paths]
    return {
        "monotonicity": float(np.mean([abs(np.sign(np.diff(values)).mean()) for values, _ in paths])),
        "trendability": float(min(trends)),
        "prognosability": float(np.exp(-last.std(ddof=1) / (np.abs(first - last).mean() + 1e-12))),
    }
