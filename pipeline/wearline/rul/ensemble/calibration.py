"""The stacked ensemble's forecast, and the shift and stretch that make its probabilities come true."""

from dataclasses import dataclass, field

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.rul.distribution import SCORE_90, SCORES, WorkingScale, at_scores
from wearline.rul.ensemble.scoring import CensoredLogScore
from wearline.rul.ensemble.widening import Widening
from wearline.rul.requirements import FEW_FAILURES

_SHRINKAGE = np.array([10, 3, 3])  # failures' worth, towards no shift and no stretch


@dataclass(frozen=True)
class Ensemble:
    """A weighted mean of quantiles on the working scale, read at shifted and stretched normal scores."""

    weights: dict[str, float]  # of every member that was fitted
    shift: float = 0.0
    stretch: float = 1.0
    tail_stretch: float = 1.0  # a further stretch beyond the 90 % interval
    widening: Widening = field(default_factory=Widening)

    @property
    def active(self) -> list[str]:
        """The members that have weight."""
        return [member for member, weight in self.weights.items() if weight]

    def combine(self, forecasts: dict[str, Floats], scale: WorkingScale) -> Floats:
        working = np.sum([self.weights[name] * scale.to_working(forecasts[name]) for name in self.active], 0)
        inner = np.clip(SCORES, -SCORE_90, SCORE_90)
        scores = self.shift + self.stretch * (inner + self.tail_stretch * (SCORES - inner))
        # Below the lowest quantile, go on along its logarithm, which never reaches a life of 0.
        logs = np.log(np.maximum(scale.to_remaining(working), 1e-12 * scale.typical_life))
        below = np.exp(at_scores(logs, np.minimum(scores, SCORES[0])))
        above = scale.to_remaining(at_scores(working, scores).clip(max=50))
        return np.maximum.accumulate(np.where(scores < SCORES[0], below, above), axis=1)


def calibrate(weights: dict[str, float], working: Floats, score: CensoredLogScore, units: Flags) -> Ensemble:
    """`working` is the weighted forecast at the score's landmarks, of which those of `units` count."""
    from scipy.optimize import minimize  # slow to import, and forecasting never gets here

    counted = units[score.landmarks.unit]
    failures, per_failure = score.landmarks.failures_among(counted)
    normal_scores = score.normal_scores(working)

    def loss(trial: Floats) -> float:
        moved = (normal_scores - trial[0]) / np.exp(trial[1])
        inner = np.clip(moved, -SCORE_90, SCORE_90)
        losses = score.losses(inner + (moved - inner) / np.exp(trial[2]))
        return (losses @ counted / per_failure + _SHRINKAGE @ trial**2) / failures

    # What n failures cannot show is allowed for by 1/n, much as in conformal prediction.
    margin = 1 / failures
    few = failures < FEW_FAILURES
    bounds = [(-1, 1), (margin if few else -1, 1.5), (0, 1)]
    shift, stretch, tail = minimize(loss, np.zeros(3), bounds=bounds, options={"eps": 1e-4}).x
    if not few:
        stretch += margin
    return Ensemble(weights, float(shift), float(np.exp(stretch)), float(np.exp(tail)))
