"""A degradation model's reliability curve as the prior of a life study.

1. Choose the window of time that matters: the tests' ages, the curve's B10 life and the end of its data,
   as far as it says anything there. Where a study reports has no say in it, nor has the curve's own grid.
2. Fit a Weibull, ln H = level + shape·ln(t/pivot), to every draw of the curve over that window.
3. Put a smooth density through the fitted (level, ln shape) pairs, with their medians, 90 % ranges and
   correlation. Its tails are Student's, so tests that contradict the curve can overrule it.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.life.data import LifeData
from wearline.life.distributions import LifeDistributions
from wearline.life.families import bounded_exp
from wearline.life.priors import fanned_nodes, within
from wearline.results.life import SourceFit, SourcePoint

LEAST_HAZARD = 1e-4  # below this a degradation model's tail is an assumption, not a finding
_MOST_HAZARD = 2.3  # 90 % have failed
_LEAST_RISE = 5.0  # the factor by which H should grow across a window that is to show a shape
_DEGREES = 8  # tails heavy enough that a few contrary tests overrule the curve
_T95 = 1.859548037530898  # Student's 95 % point at those degrees of freedom
_SHAPE_REACH = 4.0  # in ln shape, either side of the median
_LEVEL_REACH = 300.0  # in ln H, which a float can still square
_SEARCHED = np.logspace(-5, 5, 1001)  # ages at which a window is sought, in multiples of the curve's data
_FEWEST_AGES = 20  # a grid that has no more in the range of interest gives way to a fine one
_FINE_GRID = 600
_MOST_BEND = 0.8  # of a margin's slope; at 1 the margin would stop rising
_FITTED_SHAPES = (0.1, 200)  # a flat or a step-like draw counts as having these
# The variance of a time's ln H has a floor, and grows as H falls below the second figure.
_LEAST_VARIANCE = 0.2**2
_FAINT_HAZARD = 0.005
_LEAST_ERROR = 0.01  # in level and in ln shape, so that a curve without spread still gives a density
_MOST_SHAPE_ERROR = 0.5  # that misfit may add to ln shape
_MOST_SCORE = 3  # so that outlying draws do not set the correlation
_SCORE_VARIANCE = 1.2  # of Student scores that are cut there
_MOST_CORRELATION = 0.95  # a narrower ridge would slip through the posterior's mesh
_MISSED_GAP = 0.05  # in reliability, which a reader would see in the chart
_COMPARED = 40  # ages across the window, at which the largest gap is sought


@dataclass(frozen=True)
class Margin:
    """x = median + slope·z + bend·(√(1 + z²) − 1): a skewed, increasing function of a Student score z."""

    median: float
    slope: float
    bend: float

    @classmethod
    def through(cls, values: Floats, added_error: float) -> Self:
        """Match the 5, 50 and 95 % points of `values`, each side widened by `added_error` in quadrature."""
        low, median, high = np.quantile(values, [0.05, 0.5, 0.95])
        below, above = np.hypot([median - low, high - median], added_error)
        slope = (above + below) / 2 / _T95
        bend = (above - below) / 2 / (np.hypot(1, _T95) - 1)
        return cls(float(median), float(slope), float(np.clip(bend, -_MOST_BEND * slope, _MOST_BEND * slope)))

    def widened(self, factor: float) -> Self:
        """The same margin with its spread multiplied by `factor`."""
        return replace(self, slope=self.slope * factor, bend=self.bend * factor)

    def scores(self, values: Floats) -> tuple[Floats, Floats]:
        """z, and ln dz/dx."""
        shifted = values - self.median + self.bend
        excess = self.slope**2 - self.bend**2
        score = (self.slope * shifted - self.bend * np.sqrt(shifted**2 + excess)) / excess
        return score, -np.log(self.slope + self.bend * score / np.hypot(1, score))


@dataclass(frozen=True)
class CurvePrior:
    """A joint Student density of ln H(pivot) and ln shape. Make one with `prior_from_curve`."""

    window: tuple[float, float]
    pivot: float
    level: Margin
    log_shape: Margin
    correlation: float
    known_shape: float | None
    misfit: float  # root mean square of ln(curve's H / Weibull's H) over the window

    def shape_nodes(self, count: int) -> Floats:
        """Increasing values of ln shape across the prior's range."""
        return fanned_nodes(self.log_shape.median, self.log_shape.slope, _SHAPE_REACH, count)

    def scale_nodes(self, shapes: Floats, count: int) -> Floats:
        """A row of increasing ln scales for each of the column `shapes`."""
        levels = fanned_nodes(self.level.median, self.level.slope, _LEVEL_REACH, count)
        return np.log(self.pivot) - levels[::-1] / shapes

    def log_density(self, shapes: Floats, log_scales: Floats) -> Floats:
        """The log density over ln shape and ln scale, up to a constant."""
        levels = shapes * (np.log(self.pivot) - log_scales)
        first, stretch = self.level.scores(levels)
        stretch = stretch + np.log(shapes) + within(levels - self.level.median, _LEVEL_REACH)
        if self.known_shape is not None:
            return stretch - (_DEGREES + 1) / 2 * np.log1p(first**2 / _DEGREES)
        second, of_shape = self.log_shape.scores(np.log(shapes))
        stretch += of_shape + within(np.log(shapes) - self.log_shape.median, _SHAPE_REACH)
        distance = (first - self.correlation * second) ** 2 / (1 - self.correlation**2) + second**2
        return stretch - (_DEGREES + 2) / 2 * np.log1p(distance / _DEGREES)


def prior_from_curve(
    curve: ReliabilityCurve,
    times: ArrayLike,
    data: LifeData | None = None,
    *,
    shape: float | None = None,
    discount: float = 0.0,
    window: tuple[float, float] | None = None,
) -> CurvePrior:
    """Turn a reliability curve into a prior for `bayes_life`, by a method of our own.

    A Weibull is fitted to each draw of the curve over a window of time, and a Student density is put through
    the fits. The Weibull's misfit is added to its spreads. Outside the window the prior is an extrapolation.

    Parameters
    ----------
    curve : ReliabilityCurve
        The source, such as a wear or fleet model's curve.
    times : array-like of shape (n_times,)
        Further ages that the window is to span, in the curve's time unit. A life study gives none.
    data : LifeData, optional
        The study's tests. Only their times are used, to place the window.
    shape : float, optional
        A known Weibull shape. Only the level is then fitted.
    discount : float, default 0.0
        The share of the curve's information to set aside: spreads grow by 1/√(1 − discount).
    window : tuple of (float, float), optional
        The first and last age of the fit. By default it spans `times`, the tests and the B10 life, and runs
        to the end of the curve's data, as far as the curve says anything there.

    Raises
    ------
    InputError
        If the curve shows no failure in the window, or nearly all units failed at the start.

    Examples
    --------
    A simulated curve around a Weibull of shape 2 and scale 1000, whose B10 life is 325:

    >>> import numpy as np
    >>> from wearline.core.curve import ReliabilityCurve
    >>> from wearline.life import bayes_life, prior_from_curve
    >>> ages = np.linspace(0, 2000, 41)
    >>> hazard = (ages / 1000) ** 2
    >>> draws = np.outer(np.geomspace(0.8, 1.25, 101), hazard)
    >>> curve = ReliabilityCurve.from_hazard(ages, hazard, draws, observed_until=2000)
    >>> prior = bayes_life(prior_from_curve(curve, times=[500]))
    >>> round(prior.shape.value, 1), round(prior.life(0.1).value)
    (2.0, 325)
    """
    wanted = np.atleast_1d(np.asarray(times, float))
    wanted = wanted[wanted > 0]
    if data is not None:
        failed_at = data.upper[~data.running]
        middle = np.median(failed_at) if failed_at.size else data.lower.max()
        wanted = np.r_[wanted, middle, data.last_seen.max()]
    start, end = window or _choose_window(curve, wanted)
    at = np.r_[np.geomspace(start, end, max(8, len(wanted))), np.clip(wanted, start, end)]
    logs = _log_hazards(curve, at)
    typical = np.median(logs, axis=0)
    # A time counts for little if the draws disagree widely there, or if next to nothing has failed by then.
    variance = np.subtract(*np.quantile(logs, [0.84, 0.16], axis=0)) ** 2 / 4 + _LEAST_VARIANCE
    weights = 1 / (variance + _FAINT_HAZARD * bounded_exp(-typical))
    weights /= weights.sum()
    log_pivot = weights @ np.log(at)
    offsets = np.log(at) - log_pivot
    levels, slopes = logs @ weights, logs @ (weights * offsets) / (weights @ offsets**2)
    log_shapes = np.log(np.clip(slopes, *_FITTED_SHAPES))
    line = np.median(levels) + (shape or np.exp(np.median(log_shapes))) * offsets
    misfit = float(np.sqrt(weights @ (typical - line) ** 2))
    rise = np.exp(np.median(log_shapes)) * np.sqrt(weights @ offsets**2)
    level = Margin.through(levels, max(misfit, _LEAST_ERROR))
    log_shape = Margin.through(log_shapes, float(np.clip(misfit / rise, _LEAST_ERROR, _MOST_SHAPE_ERROR)))
    scores = np.clip([level.scores(levels)[0], log_shape.scores(log_shapes)[0]], -_MOST_SCORE, _MOST_SCORE)
    # Misfit shrinks the scores, which then weakens the correlation too.
    variances = np.maximum(scores.var(axis=1), _SCORE_VARIANCE)
    correlation = np.cov(scores, bias=True)[0, 1] / np.sqrt(variances.prod())
    factor = (1 - discount) ** -0.5
    return CurvePrior(
        (float(start), float(end)),
        float(np.exp(log_pivot)),
        level.widened(factor),
        log_shape.widened(factor),
        float(np.clip(correlation, -_MOST_CORRELATION, _MOST_CORRELATION)),
        shape,
        misfit,
    )


def compare_with_curve(prior: CurvePrior, curve: ReliabilityCurve, times: ArrayLike) -> SourceFit:
    """A miss is a clear gap in reliability, or a factor of 2 in a hazard that is not negligible."""
    shape = prior.known_shape or float(np.exp(prior.log_shape.median))
    log_scale = np.log(prior.pivot) - prior.level.median / shape
    at = np.atleast_1d(np.asarray(times, float))
    at = np.r_[at[at <= curve.times[-1]], np.geomspace(*prior.window, _COMPARED)]
    high, hazard, low = np.quantile(_hazard_draws(curve, at), [0.95, 0.5, 0.05], axis=0)
    fitted = LifeDistributions.equally_likely(shape, log_scale).hazard(at)[0]
    gaps = np.abs(np.exp(-hazard) - np.exp(-fitted))
    smaller, larger = np.sort([hazard, fitted], axis=0)
    missed = (gaps > _MISSED_GAP) | ((larger > 2 * smaller) & (gaps > 2 * LEAST_HAZARD) & (smaller < 1))
    rows = np.column_stack([at, *np.exp(-np.array([hazard, high, low, fitted])), missed])[:-_COMPARED]
    return SourceFit(
        window=list(prior.window),
        shape=shape,
        scale=float(bounded_exp(log_scale)),
        largest_gap=float(gaps[-_COMPARED:].max()),
        hazard_ratio=float(np.exp(prior.misfit)),
        failed_at_start=float(np.median(curve.failure_draws(0.0))) if curve.times[0] == 0 else 0.0,
        rows=[
            SourcePoint(time=time, value=value, lower=lower, upper=upper, weibull=weibull, missed=bool(miss))
            for time, value, lower, upper, weibull, miss in rows.tolist()
        ],
    )


def _hazard_draws(curve: ReliabilityCurve, times: Floats) -> Floats:
    return -np.log1p(-np.minimum(curve.failure_draws(times), 1 - 1e-6))


def _log_hazards(curve: ReliabilityCurve, times: Floats) -> Floats:
    """Each draw's ln H. A draw with next to no hazard counts as 1,000 times below the median."""
    hazards = _hazard_draws(curve, times)
    median = np.median(hazards, axis=0)
    if median.min() <= 0:
        raise InputError(
            f"the source curve has no hazard at {times[np.argmin(median)]:g}, so no Weibull fits it there",
            "Start `prior.window` later, or leave it out",
        )
    return np.log(np.maximum(hazards, median / 1000))


def _choose_window(curve: ReliabilityCurve, wanted: Floats) -> tuple[float, float]:
    """Span `wanted`, the B10 life and the data's end, where the hazard is neither negligible nor vast."""
    knots = curve.times[curve.times > 0]
    grid = (curve.observed_until or knots[-1]) * _SEARCHED
    grid = grid[(grid >= knots[0]) & (grid <= knots[-1])]
    grid = grid if len(grid) > _FEWEST_AGES else np.geomspace(knots[0], knots[-1], _FINE_GRID)
    hazard = np.median(_hazard_draws(curve, grid), axis=0)
    if not (hazard[-1] > 0 and hazard[0] < _MOST_HAZARD):
        finding = (
            f"no failure up to {grid[-1]:g}" if hazard[-1] <= 0 else "nearly all units failed at the start"
        )
        raise InputError(
            f"the source curve shows {finding}, so it gives no life distribution to use as a prior",
            "Check the source study's limits and `times`, or state `prior.scale` instead",
        )
    least = min(LEAST_HAZARD, hazard[-1] / 100)
    first, last = np.searchsorted(hazard, [least, _MOST_HAZARD])
    first = min(first, len(grid) - 2)
    last = np.clip(last - 1, first + 1, len(grid) - 1)
    if last - first < _FEWEST_AGES:  # a steep curve: look closer
        grid = np.geomspace(grid[max(first - 1, 0)], grid[min(last + 1, len(grid) - 1)], _FINE_GRID)
        hazard = np.median(_hazard_draws(curve, grid), axis=0)
        first = min(np.searchsorted(hazard, least), len(grid) - 2)
        last = np.clip(np.searchsorted(hazard, _MOST_HAZARD), first + 1, len(grid) - 1)
    grid = grid[first : last + 1]
    logs = np.log(hazard[first : last + 1])
    wanted = np.r_[wanted, np.interp(min(np.log(0.1), logs[-1] - np.log(2)), logs, grid)]
    start, end = np.clip([wanted.min(), max(wanted.max(), curve.observed_until)], grid[0], grid[-1])
    for _ in range(70):  # at most a factor of 2 each way
        if np.ptp(np.interp([start, end], grid, logs)) >= np.log(_LEAST_RISE):
            break
        start, end = max(start / 1.01, grid[0]), min(end * 1.01, grid[-1])
    return float(start), float(end)
