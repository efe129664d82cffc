"""The league's forecast, widened for each unit that is unlike the training units."""

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.rul.distribution import SCORES, at_scores, mixture, to_remaining, to_working
from wearline.rul.experts import View
from wearline.rul.league import League

_DOUBTS = {"unexplained": 1.0, "unseen_regime": 1.0, "out_of_range": 0.5, "older_than_fleet": 0.5}
_STRETCH = 0.4  # at full doubt, of the distances from the median
_AGE_SHARE = 0.12  # at full doubt; enough for a 90 % interval to reach into what age alone forecasts


def forecast_with_doubt(league: League, view: View, raised: dict[str, Flags]) -> Floats:
    """Quantiles of the remaining life. Those of a unit without a flag are the league's own."""
    typical = view.experts.age.typical_life

    def combined(seen: View) -> Floats:
        return league.combine({member: seen.forecast(member) for member in league.playing}, typical)

    quantiles, shifted = combined(view), np.sqrt(np.mean(view.offsets != 0, axis=1))
    if len(rows := np.flatnonzero(shifted)):
        # One odd sensor among many is at fault. When all are odd, the unit itself is as likely to be.
        quantiles[rows] = mixture(quantiles[rows], combined(view.as_read(rows)), shifted[rows] / 2)
    doubt = np.max([shifted, *(size * raised[flag] for flag, size in _DOUBTS.items())], axis=0)
    unread = ~view.complete.count.any(axis=1)
    if len(rows := np.flatnonzero(doubt + unread)):
        working = to_working(quantiles[rows], typical)
        median = at_scores(working, np.zeros(1))
        stretch = 1 + _STRETCH * doubt[rows, None]
        # Below the median the life itself is scaled, so that it stays above 0.
        shorter = quantiles[rows] * np.exp((stretch - 1) * (working - median))
        wider = np.where(SCORES < 0, shorter, to_remaining(median + stretch * (working - median), typical))
        by_age = view.experts.age.remaining(view.complete.age[rows])
        quantiles[rows] = mixture(wider, by_age, np.where(unread, 1, _AGE_SHARE * doubt)[rows])
    return quantiles
