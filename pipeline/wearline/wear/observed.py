"""The failures that were seen, and whether a fit agrees with them."""

import numpy as np
from scipy.special import bdtr, bdtrc

from wearline.core.arrays import Flags, Floats, Ints
from wearline.wear.estimators.base import Estimator
from wearline.wear.families import FAMILIES
from wearline.wear.scaled import Scaled

_MOST_LEVELS = 6  # of stress; more are pooled in as many groups
_UNLIKELY = 0.005  # of each count; several are tested
# With many units any model is measurably wrong, so it may be off by this share of time and of units.
_SLACK_IN_TIME, _SLACK_IN_UNITS = 1.1, 0.02


def contradiction(estimator: Estimator) -> str | None:
    """How the count of units read beyond the limit, at any stress level, rules the fit out."""
    visits = estimator.data.visits
    if not np.isfinite(visits.ceiling):
        return None
    groups = _groups(visits.positions)
    for group in np.unique(groups):
        for time in _times(visits, groups == group):
            if found := _check(estimator, groups == group, time):
                return found
    return None


def _check(estimator: Estimator, group: Flags, time: float) -> str | None:
    """Each unit counts as last read by `time`. One that was withdrawn beyond the limit is still beyond it."""
    visits, best = estimator.data.visits, estimator.best
    read, past = visits.times <= time, visits.levels >= visits.ceiling
    counts = visits.total(1 * read)
    units = np.flatnonzero(group & (counts > 0) & (visits.followed | (visits.times[visits.lasts] > time / 2)))
    if not len(units):
        return None
    rows = visits.firsts[units] + counts[units] - 1
    ages = np.where(past[rows] & visits.followed, time, visits.times[rows])
    ages = visits.frame.speed(best["effect"], visits.positions[units]) * ages
    slack = np.array([[1 / _SLACK_IN_TIME], [1], [_SLACK_IN_TIME]])
    least, share, most = (
        FAMILIES[estimator.family].beyond(best, slack * ages, visits.ceiling, True).mean(axis=1)
    )
    # A gauge's error can put a unit beyond the limit and back, so each test takes the count that is kinder.
    now, ever = past[rows].sum(), np.count_nonzero(visits.total(1 * (past & read))[units])
    too_many = bdtrc(now - 1, len(units), min(most + _SLACK_IN_UNITS, 1)) < _UNLIKELY
    if not (too_many or bdtr(ever, len(units), max(least - _SLACK_IN_UNITS, 0)) < _UNLIKELY):
        return None
    return (
        f"{now if too_many else ever} of {len(units)} units{_where(visits, units)} were read beyond the "
        f"limit by time {time * visits.frame.duration:.4g}, but the model expects {share * len(units):.1f}"
    )


def _groups(positions: Floats) -> Ints:
    levels, ranks = np.unique(positions, return_inverse=True)
    return ranks * min(len(levels), _MOST_LEVELS) // len(levels)


def _times(visits: Scaled, units: Flags) -> Floats:
    """Three times of reading. Where units were followed, half of them are seen until the last."""
    ends = visits.times[visits.lasts[units]]
    times = visits.times[units[visits.units]]
    times = times[times <= (np.median(ends) if visits.followed else np.inf)]
    return np.unique(np.quantile(times, [0.5, 0.75, 1], method="higher"))


def _where(visits: Scaled, units: Ints) -> str:
    if visits.frame.law is None:
        return ""
    levels = np.unique(visits.positions)
    rank = int(np.searchsorted(levels, visits.positions[units[0]]))
    if rank in (0, len(levels) - 1):
        return f" at the {'highest' if rank else 'lowest'} stress"
    return f" at stress level {rank + 1} of {len(levels)}"
