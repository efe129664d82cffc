"""Lives read from a reliability curve, or found on a failure probability."""

from collections.abc import Callable, Sequence

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.curve import ReliabilityCurve
from wearline.core.interval import Interval
from wearline.core.roots import bisect

Failure = Callable[[Floats], Floats]  # the share that has failed by each time
Life = Interval  # a time with its limits; infinity means that the curve never falls that far
_DECADES = 6.0  # on each side of a usual time, over which a life is searched
_HALVINGS = 20  # of that range, which find it to 3 parts in 100,000
_ALL_FAILED = 30.0  # a cumulative hazard that leaves no digits to a survivor's


def reliable_life(curve: ReliabilityCurve, level: float, confidence: float = 0.9) -> Life:
    """The time at which any study's curve falls to `level`: 0.9 gives the B10 life.

    Its two-sided limits are where the band does. Infinity means that the curve never falls that far.

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.core import ReliabilityCurve
    >>> from wearline.wear import reliable_life
    >>> times = np.linspace(0, 5000, 51)
    >>> draws = [times / mean for mean in (800, 1000, 1250)]  # simulated constant hazards
    >>> curve = ReliabilityCurve.from_hazard(times, times / 1000, draws, observed_until=2000)
    >>> round(reliable_life(curve, 0.9).value, 1)  # −1000·ln 0.9
    105.4
    """
    tail = (1 - confidence) / 2
    early, late = np.quantile(curve.hazard_draws, [1 - tail, tail], axis=0)
    value, lower, upper = (_crossing(curve.times, row, -np.log(level)) for row in (curve.hazard, early, late))
    return Life(value, min(lower, value), max(upper, value))


def mean_life(curve: ReliabilityCurve, horizon: float, confidence: float = 0.9) -> Life:
    """∫ R(t) dt from 0 to `horizon`: the mean time in service of units that are retired at the horizon.

    The horizon must lie within the curve's grid. The limits are two-sided.
    """
    times = np.union1d(curve.times[curve.times < horizon], np.linspace(0, horizon, 201))
    value = float(np.trapezoid(curve.reliability(times), times))
    tail = (1 - confidence) / 2
    lower, upper = np.quantile(np.trapezoid(1 - curve.failure_draws(times), times), [tail, 1 - tail])
    return Life(value, min(float(lower), value), max(float(upper), value))


def first_inspection(curve: ReliabilityCurve, risk: float) -> float:
    """When a new unit that starts within its limits has failed with probability `risk`, over all draws."""
    hazard = -np.log(np.exp(-curve.hazard_draws).mean(axis=0))
    return _crossing(curve.times, hazard - hazard[0], -np.log1p(-risk)) if hazard[0] < _ALL_FAILED else 0.0


def weakest(curves: Sequence[ReliabilityCurve], series: ReliabilityCurve, level: float) -> int:
    """The place of the curve most likely to have failed when their `series` falls to `level`."""
    time = min(reliable_life(series, level).value, series.times[-1])
    return int(np.argmax([curve.failure(time) for curve in curves]))


def grid_for(failure: Failure, usual: float, parts: Sequence[Failure] = ()) -> Floats:
    """0, ten decades about `usual`, and more points where `failure` and its `parts` rise."""
    decades = np.concatenate([np.linspace(-5, 5, 81), np.linspace(-1.3, 1.3, 66)])
    shares = 1 / (1 + np.exp(-np.linspace(-12, 7, 60)))
    points = [usual * 10**decades, time_to_reach(failure, shares, usual)]
    points += [time_to_reach(part, shares[::5], usual) for part in parts]
    grid = np.unique(np.concatenate(points))
    grid = grid[np.isfinite(grid) & (grid > 0)]
    return np.append(0.0, grid[np.diff(np.log(grid), prepend=-np.inf) > 1e-6])


def time_to_reach(failure: Failure, shares: Floats, usual: float) -> Floats:
    """When a rising `failure` reaches `shares`: 0 or infinity if over a million times from `usual`."""
    low = np.full(shares.shape, -_DECADES)
    decades = bisect(lambda power: failure(usual * 10**power) >= shares, low, _DECADES, _HALVINGS)
    edge = _DECADES - 2 * _DECADES / 2**_HALVINGS  # beyond it, the search never left the end of its range
    return np.where(decades > edge, np.inf, np.where(decades < -edge, 0.0, usual * 10**decades))


def _crossing(times: Floats, hazard: Floats, target: float) -> float:
    """The inverse of the curve's own interpolation."""
    right = int(np.searchsorted(hazard, target))
    if right in (0, len(times)):
        return float(times[0]) if right == 0 else np.inf
    span = times[right - 1 : right + 1]
    heights = hazard[right - 1 : right + 1]
    if span[0] > 0 and heights[0] > 0:
        return float(np.exp(np.interp(np.log(target), np.log(heights), np.log(span))))
    return float(np.interp(target, heights, span))
