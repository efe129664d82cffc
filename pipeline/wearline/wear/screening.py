"""Find what is not wear in a feature's histories: spikes, and parts that were renewed."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from wearline.core.arrays import Flags, Floats
from wearline.wear.readings import Feature

_LEAST_READINGS = 5  # of a unit, for its neighbours to outvote a spike
_OUTLYING = 5.0  # robust standard deviations of a step between readings
_MATERIAL = 0.15  # of the readings' range; a smaller departure drives no fit
_OFTEN = 0.01  # a share of spikes at which one is expected at an end of some history
_WINDOWS = ((0, 2), (40, 4))  # from this many readings, the running median takes this many on each side
_WORN = 0.1  # of the wear that the limit allows: what a part has used at least before it is renewed
_LEFT = 0.2  # of the old part's wear: the most that a new one shows
# A new part need not start where the old one did. So after a fall by this share of what the limit allows,
# it may show as much.
_LEFT_OF_ALLOWED = 1 / 3
_ROUTINE = 0.15  # a share of the steps, from which renewals are no outliers
_UNLIKE_NEW = 3.0  # standard deviations of the first readings
_SPIKE_RATE = 3.0  # times the usual rate, at which a reading comes back after a spike


class _Histories:
    """Readings that are sorted by unit, life and time, and the steps between them less each life's rate."""

    def __init__(self, feature: Feature) -> None:
        self.since = np.zeros(len(feature.times)) if feature.renewed_at is None else feature.renewed_at
        self.times = feature.times - self.since
        self.values = feature.values
        opens = np.append(True, (feature.units[1:] != feature.units[:-1]) | (np.diff(self.since) != 0))
        self.owners = np.cumsum(opens) - 1
        firsts = np.flatnonzero(opens)
        self.first = firsts[self.owners]
        self.last = np.append(firsts[1:], len(opens))[self.owners] - 1
        self.rises = np.diff(self.values, prepend=0)
        self.spans = np.diff(self.times, prepend=0)
        self.stepped = ~opens & (self.spans > 0)
        self.rate = self._medians(self.rises / np.where(self.stepped, self.spans, 1))
        sizes = np.abs(self.rises - self.rate * self.spans)
        gaps = np.diff(np.unique(self.values))
        usual = np.median(sizes[self.stepped]) if self.stepped.any() else 0.0
        own = np.where(self.last - self.first > 2, self._medians(sizes), 0.0)  # two steps outvote none
        least = gaps.min() if len(gaps) else 0.0  # a coarse gauge mostly stands still, and then moves a step
        scatter = np.maximum(np.maximum(own, usual) / ndtri(0.75), least)
        material = _MATERIAL * np.ptp(np.quantile(self.values, [0.05, 0.95]))
        self.outlying = np.maximum(_OUTLYING * scatter, material)
        self.sign = 1 if np.sign(self.rises[self.stepped]).sum() >= 0 else -1
        limit = feature.upper if self.sign > 0 else feature.lower
        self.limit = self.sign * np.inf if limit is None else limit  # the one that wear moves toward

    def _medians(self, terms: Floats) -> Floats:
        """For each reading, the median over its unit's steps."""
        owners = self.owners[self.stepped]
        counts = np.bincount(self.owners, self.stepped).astype(int)
        ranked = np.append(terms[self.stepped][np.lexsort((terms[self.stepped], owners))], 0.0)
        middle = np.cumsum(counts) - counts + np.array([(counts - 1) // 2, counts // 2])
        return np.where(counts > 0, ranked[middle].mean(axis=0), 0.0)[self.owners]


def spikes(feature: Feature) -> Flags:
    """Readings far from a running median, which the later ones do not bear out (a Hampel filter).

    Nothing bears out a unit's first or last reading, or fails to. They count as spikes only where other
    readings show that such spikes occur, or where no new part reads like that. A last reading beyond the
    limit never does, as the unit may have failed.
    """
    seen = _Histories(feature)
    level = seen.values - seen.rate * seen.times
    rows = np.arange(len(seen.times))
    counts = seen.last - seen.first + 1
    off = np.zeros(len(rows))
    for least, half in _WINDOWS:
        window = np.clip(rows + np.arange(-half, half + 1)[:, None], seen.first, seen.last)
        off = np.where(counts >= max(least, _LEAST_READINGS), level - np.median(level[window], axis=0), off)
    found = np.abs(off) > seen.outlying
    clean = np.where(found, level - off, level)
    often = found.mean() >= _OFTEN
    firsts, lasts = (np.unique(ends[counts >= _LEAST_READINGS]) for ends in (seen.first, seen.last))
    new = np.median(level[np.unique(seen.first)])
    margin = _LEFT_OF_ALLOWED * abs(seen.limit - new)
    odd_start = (np.abs(level[firsts] - new) > margin) & (np.abs(clean[firsts + 1] - new) <= margin)
    better_than_new = seen.sign * (new - seen.values[lasts]) > margin
    sound = seen.sign * (seen.limit - seen.values[lasts]) >= 0
    for ends, inward, suspect in (
        (firsts, 1, often | odd_start),
        (lasts, -1, (often | better_than_new) & sound),
    ):
        jump, next_step = (np.abs(clean[ends + k * inward] - clean[ends + (k + 1) * inward]) for k in (0, 1))
        found[ends] = suspect & (jump > np.maximum(seen.outlying[ends], _OUTLYING * next_step))
    return found


def routine_renewals(feature: Feature) -> Floats:
    """When each reading's part was new, in a record that is mostly of teardowns.

    With two readings a life, a fall back to new is too common to be an outlier. The evidence is then that
    nearly every large fall ends where new parts start, and that wear goes on from there at the usual rate.
    """
    since = np.zeros(len(feature.times))
    units = np.unique(feature.units, return_inverse=True)[1]
    starts = pd.Series(feature.values).groupby(units).first().to_numpy()
    new = np.median(starts)
    sign = np.sign(feature.values.mean() - new)
    limit = feature.upper if sign > 0 else feature.lower
    order = np.lexsort((-sign * feature.values, feature.times, units))  # as found comes before as left
    times = feature.times[order]
    worn = sign * (feature.values[order] - new)
    follows = np.diff(units[order], prepend=-1) == 0
    rises = np.diff(worn, prepend=0)
    spans = np.diff(times, prepend=0)
    wears = follows & (rises > 0) & (spans > 0)
    if limit is None or not wears.any():
        return since
    scatter = np.median(np.abs(starts - new)) / ndtri(0.75)
    falls = follows & (-rises > max(_WORN * abs(limit - new), _UNLIKE_NEW * scatter))
    rate = np.median(rises[wears] / spans[wears])
    is_new = follows & (rises < 0) & (worn - rate * spans < -rises / 2)
    is_back = np.append((wears & (rises > _SPIKE_RATE * rate * spans))[1:], False)
    is_routine = (falls & is_new & ~is_back).sum() >= max(2 / 3 * falls.sum(), _ROUTINE * follows.sum(), 3)
    # Where new parts read alike by definition, only the brevity of the falls tells them from scatter.
    if not is_routine or not (scatter or spans[falls].sum() < _ROUTINE * spans[follows].sum()):
        return since
    fitted = np.where(is_new, times - np.clip(worn / rate, 0, 0.99 * spans.clip(0)), 0.0)
    since[order] = pd.Series(fitted).groupby(units[order]).cummax()
    return since


def renewals(feature: Feature) -> tuple[Floats, Flags]:
    """For each reading: when its part was new, and whether it follows a sharp fall that stops short of new.

    A part is new at 0, and after a step that goes most of the way back, at the time to which the next
    reading points back at the unit's usual rate.
    """
    seen = _Histories(feature)
    since = np.zeros(len(feature.times))
    if np.isinf(seen.limit):
        return seen.since, since > 0
    sign = seen.sign
    start = seen.values[seen.first]
    worn = sign * (seen.values - start)
    allowed = sign * (seen.limit - start)
    fall = -sign * seen.rises
    worn_before = worn + fall
    usual_step = np.maximum(sign * seen.rate, 0) * seen.spans
    as_new = worn - usual_step <= np.where(
        fall >= _LEFT_OF_ALLOWED * allowed, _LEFT_OF_ALLOWED * allowed, _LEFT * worn_before
    )
    sharp = seen.stepped & (fall > seen.outlying) & (worn_before >= _WORN * allowed) & (allowed > 0)
    for row in np.flatnonzero(sharp & as_new):
        share = np.clip(worn[row] / usual_step[row], 0, 0.99) if usual_step[row] else 0.5
        since[row : seen.last[row] + 1] = seen.times[row] - share * seen.spans[row]
    return seen.since + since, sharp & ~as_new & (fall >= _WORN * allowed) & (worn_before < allowed)
