"""Whether a fit agrees with the failures and the wear that were seen at each stress level."""

import numpy as np
from scipy.special import bdtr, bdtrc, stdtr

from wearline.core.arrays import Flags, Floats, Ints
from wearline.wear.estimators.base import Estimator
from wearline.wear.families import FAMILIES
from wearline.wear.scaled import Scaled

_MOST_LEVELS = 6  # of stress; more are pooled in as many groups
_UNLIKELY = 0.005  # of each count; several are tested
# With many units any model is measurably wrong, so it may be off by this much.
_SLACK_IN_TIME = 1.1  # a factor
_SLACK_IN_UNITS = 0.02  # a share
_SLACK_IN_WEAR = 1.5  # a ratio of mean wear


def contradiction(estimator: Estimator) -> str | None:
    """What rules the fit out, if anything does."""
    visits = estimator.data.visits
    groups = _groups(visits.positions)
    members = [groups == group for group in np.unique(groups)]
    found = [_failures(estimator, group, time) for group in members for time in _times(visits, group)]
    found += [_wear(estimator, group) for group in members if visits.frame.law]
    return next(filter(None, found), None)


def _wear(estimator: Estimator, group: Flags) -> str | None:
    """A fit can take its effect of stress from the readings' scatter, and miss the wear itself."""
    visits = estimator.data.visits
    best = estimator.best
    path = FAMILIES[estimator.family].moments(best, visits.ages(best["effect"]))[0][0]
    rows = visits.lasts[group]
    firsts = visits.firsts[group]
    once = visits.counts[group] == 1
    seen, expected = (
        each[rows] - np.where(once, best["start"].item(), each[firsts]) for each in (visits.levels, path)
    )
    if len(rows) < 3 or min(seen.mean(), expected.mean()) <= 0:
        return None
    ratio = seen.mean() / expected.mean()
    error = np.std(seen - expected, ddof=1) / np.sqrt(len(rows))
    chance = stdtr(len(rows) - 1, -abs(seen.mean() - expected.mean()) / max(error, 1e-12))
    if max(ratio, 1 / ratio) < _SLACK_IN_WEAR or chance > _UNLIKELY:
        return None
    where = _where(visits, np.flatnonzero(group))
    return f"the units{where} wore {ratio:.2g} times as much as the model expects"


def _failures(estimator: Estimator, group: Flags, time: float) -> str | None:
    """Each unit counts as last read by `time`. One that was withdrawn beyond the limit is still beyond it."""
    visits = estimator.data.visits
    best = estimator.best
    read = visits.times <= time
    past = visits.levels >= visits.ceiling
    counts = visits.total(1 * read)
    units = np.flatnonzero(group & (counts > 0) & (visits.followed | (visits.times[visits.lasts] > time / 2)))
    if not (len(units) and np.isfinite(visits.ceiling)):
        return None
    rows = visits.firsts[units] + counts[units] - 1
    ages = np.where(past[rows] & visits.followed, time, visits.times[rows])
    ages = visits.frame.speed(best["effect"], visits.positions[units]) * ages
    slack = np.array([[1 / _SLACK_IN_TIME], [1], [_SLACK_IN_TIME]])
    least, share, most = (
        FAMILIES[estimator.family].beyond(best, slack * ages, visits.ceiling, True).mean(axis=1)
    )
    # A gauge's error can put a unit beyond the limit and back, so each test takes the count that is kinder.
    now = past[rows].sum()
    ever = np.count_nonzero(visits.total(1 * (past & read))[units])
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
