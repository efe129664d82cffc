"""Weigh the members' forecasts into one, and size it, by how they did on held-out units."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import ndtr, softmax

from wearline.core.arrays import Flags, Floats
from wearline.rul.distribution import SCORE_90, SCORES, at_scores, scores_of, to_remaining, to_working
from wearline.rul.landmarks import Landmarks
from wearline.rul.requirements import FEW_FAILURES

_STEPS = 5  # weights are tried in fifths
_STRETCHES = np.array([0.6, 0.75, 0.88, 1, 1.13, 1.35, 1.7, 2.2])  # each blend is judged at its best of these
_COARSE = slice(None, None, 2)  # the levels that suffice to judge a blend
_RESAMPLES = 200
_LEAST_WEIGHT = 0.15  # a smaller weight is mostly luck
_PULL = np.array([10, 3, 3])  # failures' worth, towards no shift and no stretch
_SOON, _SOON_WEIGHT = 0.05, 0.15  # the near future, in typical lives, and its extra share of the score
_SURPRISE = 1e-3  # a floor on the chance of any outcome, so that one unit cannot decide everything


@dataclass(frozen=True)
class League:
    """A weighted mean of quantiles on the working scale, read at shifted and stretched normal scores."""

    weights: dict[str, float]  # of every member that was fitted
    shift: float = 0.0
    stretch: float = 1.0
    tail_stretch: float = 1.0  # a further stretch beyond the 90 % interval

    @property
    def playing(self) -> list[str]:
        return [member for member, weight in self.weights.items() if weight]

    def combine(self, forecasts: dict[str, Floats], typical_life: float) -> Floats:
        blend = sum(self.weights[name] * to_working(forecasts[name], typical_life) for name in self.playing)
        inner = np.clip(SCORES, -SCORE_90, SCORE_90)
        scores = self.shift + self.stretch * (inner + self.tail_stretch * (SCORES - inner))
        working = np.asarray(blend)
        # Below the lowest quantile, go on along its logarithm, which never reaches a life of 0.
        logs = np.log(np.maximum(to_remaining(working, typical_life), 1e-12 * typical_life))
        below = np.exp(at_scores(logs, np.minimum(scores, SCORES[0])))
        above = to_remaining(at_scores(working, scores).clip(max=50), typical_life)
        return np.maximum.accumulate(np.where(scores < SCORES[0], below, above), axis=1)


@dataclass(frozen=True)
class Judge:
    """The censored log score, which is proper for failed and running units alike. Lower is better.

    A failure counts by the chance given to the tick of the clock in which it came, and a running unit by the
    chance of lasting as long as it did. The same score, cut off in the near future, is added to it.
    """

    landmarks: Landmarks
    typical_life: float
    tick: float
    spacing: float

    @property
    def _soon(self) -> float:
        return max(self.spacing, _SOON * self.typical_life) * (1 + 1e-6)

    def scores(self, working: Floats) -> Floats:
        """(3, landmarks): normal scores of the time left, a tick before it, and the near future's end."""
        left = self.landmarks.left
        times = left, np.maximum(left - self.tick, 0), np.minimum(left, self._soon)
        scores = np.array([_scores_at(working, at / self.typical_life) for at in times])
        scores[1, left <= self.tick * (1 + 1e-6)] = -np.inf
        return scores

    def losses(self, scores: Floats) -> Floats:
        """Each landmark's weighted loss, on the last axis."""
        (end, before, near), marks = scores, self.landmarks
        width = self.tick / self.typical_life
        # Dividing by the tick makes a density, in typical lives.
        whole = -np.log(np.where(marks.failed, (ndtr(end) - ndtr(before)) / width, ndtr(-end)) + _SURPRISE)
        soon = marks.failed & (marks.left <= self._soon)
        emphasis = _SOON_WEIGHT / max(float(marks.weight @ soon / (marks.weight @ marks.failed)), 0.01)
        return marks.weight * (whole + emphasis * np.where(soon, whole, -np.log(ndtr(-near) + _SURPRISE)))

    def by_unit(self, working: Floats, stretches: Floats) -> Floats:
        """(stretches, units): the summed losses of these forecasts."""
        losses = self.losses(self.scores(working)[:, None] / stretches[:, None])
        return np.array([np.bincount(self.landmarks.unit, row) for row in losses])


@dataclass(frozen=True)
class Trials:
    """The members' held-out forecasts, and each unit's loss under every blend that is tried."""

    judge: Judge
    members: list[str]
    working: Floats  # (members, landmarks, levels)
    blends: Floats  # (blends, members)
    losses: Floats  # (blends, stretches, units)

    def alone(self, member: str) -> Floats:
        """Each unit's loss under this member by itself, at its best stretch."""
        losses = self.losses[self.blends[:, self.members.index(member)].argmax()]
        return losses[losses.sum(axis=1).argmin()]

    def league(self, units: Flags, seed: int) -> League:
        """From these units alone. Blends count by their likelihood, in resamples so that no unit rules."""
        from scipy.optimize import minimize  # slow to import, and forecasting never gets here

        marks = self.judge.landmarks
        counted, ended = units[: self.losses.shape[2]], units[marks.unit] & marks.failed
        failures = len(np.unique(marks.unit[ended]))
        per_failure = marks.weight @ ended / failures
        resamples = np.random.default_rng(seed).exponential(size=(len(counted), _RESAMPLES))
        tried = self._tried(counted, failures)
        totals = (self.losses @ (resamples * counted[:, None])).min(axis=1)[tried] / per_failure
        weights = softmax(-totals, axis=0).mean(axis=1) @ self.blends[tried]
        weights = np.where(weights < _LEAST_WEIGHT, 0, weights)
        weights /= weights.sum()
        scores = self.judge.scores(np.tensordot(weights, self.working, 1))

        def loss(trial: Floats) -> float:
            moved = (scores - trial[0]) / np.exp(trial[1])
            inner = np.clip(moved, -SCORE_90, SCORE_90)
            losses = self.judge.losses(inner + (moved - inner) / np.exp(trial[2]))
            return (losses @ units[marks.unit] / per_failure + _PULL @ trial**2) / failures

        # What n failures cannot show is allowed for by 1/n, much as in conformal prediction.
        few, margin = failures < FEW_FAILURES, 1 / failures
        bounds = [(-1, 1), (margin if few else -1, 1.5), (0, 1)]
        shift, stretch, tail = minimize(loss, np.zeros(3), bounds=bounds, options={"eps": 1e-4}).x
        named = dict(zip(self.members, weights.tolist(), strict=True))
        return League(
            named, float(shift), float(np.exp(stretch + (0 if few else margin))), float(np.exp(tail))
        )

    def _tried(self, counted: Flags, failures: int) -> Flags:
        """The index alone is a second path model. With few failures it plays only if it is the best."""
        if failures >= FEW_FAILURES or "index" not in self.members:
            return np.ones(len(self.blends), bool)
        alone = (self.losses[self.blends.argmax(axis=0)] @ counted).min(axis=1)
        at = self.members.index("index")
        return (self.blends[:, at] == 0) | (alone.argmin() == at)


def _scores_at(working: Floats, times: Floats) -> Floats:
    """The normal score of each time, in typical lives. Beyond those stored it goes on as in `combine`."""
    wanted, step = to_working(times, 1), np.ptp(SCORES) / (working.shape[1] - 1)
    first, second, at = np.log(np.maximum([*to_remaining(working[:, :2], 1).T, times], 1e-12))
    below = np.minimum(at - first, 0) / np.maximum(second - first, 1e-9)
    above = np.maximum(wanted - working[:, -1], 0) / np.maximum(working[:, -1] - working[:, -2], 1e-9)
    return scores_of(working, wanted) + step * (below + above)


def hold_trials(judge: Judge, forecasts: dict[str, Floats]) -> Trials:
    count = len(forecasts)
    working = to_working(np.array(list(forecasts.values())), judge.typical_life)
    picks = combinations_with_replacement(range(count), _STEPS)
    blends = np.array([np.bincount(pick, minlength=count) for pick in picks]) / _STEPS
    coarse = np.ascontiguousarray(working[..., _COARSE])
    losses = np.array([judge.by_unit(np.tensordot(blend, coarse, 1), _STRETCHES) for blend in blends])
    return Trials(judge, list(forecasts), working, blends, losses)
