"""A fitted health index as plain numbers, and how well it behaves."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats


@dataclass(frozen=True)
class IndexWeights:
    """index = intercept + Σ weight·z over the normalised sensors: about 1 when new and 0 at failure."""

    weights: Floats
    errors: Floats  # standard errors, clustered by unit
    intercept: float
    healthy: Floats  # each sensor's mean in the first fifth of life

    def apply(self, values: Floats) -> Floats:
        return values @ self.weights + self.intercept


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
