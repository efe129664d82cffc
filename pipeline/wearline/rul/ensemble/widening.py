"""Widen the forecast of each unit that is unlike the training units."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.rul.distribution import SCORES, at_scores, mixture
from wearline.rul.preprocessor import View

_DOUBTS = {"unexplained": 1.0, "unseen_regime": 1.0, "out_of_range": 0.5, "older_than_fleet": 0.5}


@dataclass(frozen=True)
class Widening:
    doubts: dict[str, float] = field(default_factory=_DOUBTS.copy)  # that each flag raises, from 0 to 1
    stretch: float = 0.4  # at full doubt, of the distances from the median
    age_share: float = (
        0.12  # at full doubt; enough for a 90 % interval to reach into what age alone forecasts
    )

    def apply(self, forecast: Callable[[View], Floats], view: View, raised: dict[str, Flags]) -> Floats:
        """Quantiles of the remaining life. Those of a unit without a flag are just what `forecast` gives."""
        by_age = view.preprocessor.age
        quantiles = forecast(view)
        shifted = np.sqrt(np.mean(view.offsets != 0, axis=1))
        if len(rows := np.flatnonzero(shifted)):
            # One odd sensor among many is at fault. When all are odd, the unit itself is as likely to be.
            quantiles[rows] = mixture(quantiles[rows], forecast(view.as_read(rows)), shifted[rows] / 2)
        doubt = np.max([shifted, *(size * raised[flag] for flag, size in self.doubts.items())], axis=0)
        unread = ~view.complete.count.any(axis=1)
        if len(rows := np.flatnonzero(doubt + unread)):
            working = by_age.scale.to_working(quantiles[rows])
            median = at_scores(working, np.zeros(1))
            stretch = 1 + self.stretch * doubt[rows, None]
            # Below the median the life itself is scaled, so that it stays above 0.
            shorter = quantiles[rows] * np.exp((stretch - 1) * (working - median))
            longer = by_age.scale.to_remaining(median + stretch * (working - median))
            share = np.where(unread, 1, self.age_share * doubt)[rows]
            wider = np.where(SCORES < 0, shorter, longer)
            quantiles[rows] = mixture(wider, by_age.remaining(view.ages[rows]), share)
        return quantiles
