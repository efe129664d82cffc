"""The censored log score, which is proper for failed and running units alike. Lower is better."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr

from wearline.core.arrays import Floats
from wearline.health.histories import Histories
from wearline.rul.distribution import SCORES, WorkingScale, scores_of
from wearline.rul.landmarks import Landmarks

_SOON = 0.05  # the near future, in typical lives, on which decisions hang
_SOON_SHARE = 0.15  # its extra share of the score
_SURPRISE = 1e-3  # a floor on the chance of any outcome, so that one unit cannot decide everything


@dataclass(frozen=True)
class CensoredLogScore:
    """A failure counts by the chance given to the tick of the clock in which it came, and a running unit by
    the chance of lasting as long as it did. The same score, cut off in the near future, is added to it.
    """

    landmarks: Landmarks
    scale: WorkingScale
    tick: float
    spacing: float

    @classmethod
    def of(cls, landmarks: Landmarks, scale: WorkingScale, histories: Histories) -> Self:
        """The tick is the step in which these histories' clock counts, if that is coarse enough to matter."""
        steps = np.diff(np.unique(histories.time))
        tick = float(max(steps.min(), histories.typical_life / 1000))
        return cls(landmarks, scale, tick, histories.lives.spacing())

    def normal_scores(self, working: Floats) -> Floats:
        """(3, landmarks): of the time left, a tick before it, and the near future's end."""
        left = self.landmarks.left
        times = left, np.maximum(left - self.tick, 0), np.minimum(left, self._soon)
        scores = np.array([self._score_at(working, at) for at in times])
        scores[1, left <= self.tick * (1 + 1e-6)] = -np.inf
        return scores

    def losses(self, normal_scores: Floats) -> Floats:
        """Each landmark's weighted loss, on the last axis."""
        end, before, near = normal_scores
        marks = self.landmarks
        density = (ndtr(end) - ndtr(before)) / (self.tick / self.scale.typical_life)
        whole = -np.log(np.where(marks.failed, density, ndtr(-end)) + _SURPRISE)
        soon = marks.failed & (marks.left <= self._soon)
        emphasis = _SOON_SHARE / max(float(marks.weight @ soon / (marks.weight @ marks.failed)), 0.01)
        return marks.weight * (whole + emphasis * np.where(soon, whole, -np.log(ndtr(-near) + _SURPRISE)))

    def by_unit(self, working: Floats, stretches: Floats) -> Floats:
        """(stretches, units): the summed losses of these forecasts."""
        losses = self.losses(self.normal_scores(working)[:, None] / stretches[:, None])
        return np.array([np.bincount(self.landmarks.unit, row) for row in losses])

    @property
    def _soon(self) -> float:
        return max(self.spacing, _SOON * self.scale.typical_life) * (1 + 1e-6)

    def _score_at(self, working: Floats, times: Floats) -> Floats:
        """Beyond the stored quantiles it goes on as in `Ensemble.combine`."""
        wanted = self.scale.to_working(times)
        step = np.ptp(SCORES) / (working.shape[1] - 1)
        lowest = self.scale.to_remaining(working[:, :2]).T
        first, second, at = np.log(np.maximum(np.array([*lowest, times]) / self.scale.typical_life, 1e-12))
        below = np.minimum(at - first, 0) / np.maximum(second - first, 1e-9)
        above = np.maximum(wanted - working[:, -1], 0) / np.maximum(working[:, -1] - working[:, -2], 1e-9)
        return scores_of(working, wanted) + step * (below + above)
