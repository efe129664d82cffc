"""Held-out forecasts at even steps along whole lives, from which decisions can be replayed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wearline.core.arrays import Floats, Ints
from wearline.health.histories import Histories
from wearline.health.lives import Lives
from wearline.rul.distribution import SCORES, Distributions, interpolate_rows

_STEPS_PER_LIFE = 40  # in a typical one
_MOST_STEPS = 120  # in the longest
_MOST_LIVES = 60  # of the failed units, and of the others; each costs a forecast a step
_STORED = slice(None, None, 4)  # of the quantiles


@dataclass(frozen=True)
class Course:
    lives: Lives  # of all training units
    weights: Floats  # how many units each of those stands for
    followed: Floats  # likewise among the units with forecasts, and 0 for the others
    step: float
    unit: Ints  # (forecasts,), in order of unit and age
    age: Floats
    quantiles: NDArray[np.float32]

    @property
    def remaining(self) -> Distributions:
        shape = len(self.unit), len(SCORES)
        known = np.broadcast_to(SCORES[_STORED], self.quantiles.shape)
        return Distributions(
            interpolate_rows(np.broadcast_to(SCORES, shape), known, self.quantiles.astype(float))
        )


@dataclass(frozen=True)
class CoursePlan:
    """Which units are followed, and at what step. Neither depends on when a unit fails."""

    followed: Floats
    step: float

    @classmethod
    def of(cls, histories: Histories, weights: Floats, effort: float, seed: int) -> "CoursePlan":
        random = np.random.default_rng(seed)
        followed = np.zeros(len(histories))
        for group in (np.flatnonzero(histories.failed), np.flatnonzero(~histories.failed)):
            chosen = random.permutation(group)[: round(_MOST_LIVES * effort)]
            followed[chosen] = weights[chosen] * len(group) / max(len(chosen), 1)
        step = max(histories.typical_life / _STEPS_PER_LIFE, float(histories.ages.max()) / _MOST_STEPS)
        return cls(followed, step)

    def rows(self, histories: Histories, units: Ints) -> Ints:
        """The last reading by each step. `units` are the histories' places among all training units."""
        step_of = np.ceil(histories.time / self.step - 1e-9)
        goes_on = histories.position < histories.counts[histories.owner] - 1
        ends_step = np.diff(step_of, append=np.inf) > 0
        return np.flatnonzero(ends_step & goes_on & (self.followed[units][histories.owner] > 0))

    def course(self, lives: Lives, weights: Floats, unit: Ints, age: Floats, quantiles: Floats) -> Course:
        order = np.lexsort((age, unit))
        stored = quantiles[order][:, _STORED].astype(np.float32)
        return Course(lives, weights, self.followed, self.step, unit[order], age[order], stored)
