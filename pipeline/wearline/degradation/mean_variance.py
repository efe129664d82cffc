"""Reliability from the distribution of a degrading quantity over units, time by time (Zhao et al.).

With location μ(t), scale σ(t) and threshold D, a falling normal quantity has R(t) = Φ((μ − D)/σ) and a
falling Weibull one R(t) = exp(−exp((ln D − μ)/σ)); rising ones are mirrored.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.core.roots import bisect
from wearline.degradation.paths import share_beyond
from wearline.degradation.sections import Sections, cut_sections

SectionDistribution = Literal["normal", "weibull"]
_WIDEST_MARGIN = 60.0
_BANDWIDTH = 1.2  # in sections


@dataclass(frozen=True)
class MeanVarianceModel:
    """The fitted distribution of a degrading quantity over units, time by time.

    Past the last of `times` its margin goes on falling linearly in ln t.

    Parameters
    ----------
    family : {"normal", "weibull"}
        The distribution over units at one time.
    rising : bool
        Whether the quantity rises toward the threshold.
    threshold : float
        The value at which a unit fails.
    origin : float
        The Weibull family describes value − origin.
    times : ndarray of shape (sections,)
        The ages of the cross-sections.
    margin : ndarray of shape (sections,)
        From the location to the threshold, in scales; negative once beyond it.
    scale : ndarray of shape (sections,)
        The scale of the values, or for the Weibull family of ln(value − origin).
    decline : float
        The fall of the margin per unit of ln t after the data.

    References
    ----------
    Zhao, Zong, Wang, Wang and Jiao, "Reliability evaluation of aerospace engines based on performance
    degradation distribution".

    docs/fleet-method.md, "3. The mean/variance model".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.degradation import fit_mean_variance
    >>> units, times = np.repeat(np.arange(21), 11), np.tile(np.arange(11.0), 21)
    >>> values = times * np.linspace(0.5, 1.5, 21)[units]  # simulated
    >>> model = fit_mean_variance(units, times, values, threshold=8.0, rising=True)
    >>> round(float(model.location(4.0)), 1), round(float(model.spread(4.0)), 1)
    (4.0, 1.2)
    """

    family: SectionDistribution
    rising: bool
    threshold: float
    origin: float
    times: Floats
    margin: Floats
    scale: Floats
    decline: float

    def failure(self, times: ArrayLike) -> Floats:
        """The share of units failed by `times`. It never falls.

        Parameters
        ----------
        times : array-like
            Ages, in the data's time unit.

        Returns
        -------
        ndarray
            Shares from 0 to 1, shaped like `times`.
        """
        at = np.asarray(times, float)
        margin = self._margin(at)
        if self.family == "normal":
            share = share_beyond(0.0, 1.0, margin, rising=True)
        else:
            share = np.exp(-np.exp(margin)) if self.rising else -np.expm1(-np.exp(-margin))
        return share * np.clip(at / self.times[0], 0, 1) if self.times[0] > 0 else share

    def location(self, times: ArrayLike) -> Floats:
        """The mean over all units, as if the failed ones had gone on degrading.

        Parameters
        ----------
        times : array-like
            Ages, in the data's time unit.

        Returns
        -------
        ndarray
            In the unit of the values, shaped like `times`.
        """
        return self._moments(np.asarray(times, float))[0]

    def spread(self, times: ArrayLike) -> Floats:
        """The standard deviation about `location`.

        Parameters
        ----------
        times : array-like
            Ages, in the data's time unit.

        Returns
        -------
        ndarray
            In the unit of the values, shaped like `times`.
        """
        return self._moments(np.asarray(times, float))[1]

    def _margin(self, at: Floats) -> Floats:
        later = np.log(np.maximum(at / self.times[-1], 1.0))
        return np.maximum(np.interp(at, self.times, self.margin) - self.decline * later, -_WIDEST_MARGIN)

    def _moments(self, at: Floats) -> tuple[Floats, Floats]:
        scale = np.interp(at, self.times, self.scale)
        offset = self._margin(at) * scale * (-1 if self.rising else 1)
        if self.family == "normal":
            return self.threshold + offset, scale
        size, first = (self.threshold - self.origin) * np.exp(offset), gamma(1 + scale)
        return self.origin + size * first, size * np.sqrt(np.maximum(gamma(1 + 2 * scale) - first**2, 0))


def fit_mean_variance(
    units: Ints,
    times: Floats,
    values: Floats,
    threshold: float,
    *,
    rising: bool,
    family: SectionDistribution = "normal",
    failed_at: Floats | None = None,
) -> MeanVarianceModel:
    """Fit the family to cross-sections of the units, and smooth them by local least squares.

    The Kaplan–Meier share of failed units counts as beyond the threshold in each later section, so survivors
    do not flatter the curve. The Weibull family needs positive values: its origin is 0, or a tenth of the
    values' range below the lowest if that is less.

    Parameters
    ----------
    units : ndarray of int, shape (readings,)
        Each reading's unit, numbered from 0.
    times : ndarray of shape (readings,)
        Ages, in any one time unit.
    values : ndarray of shape (readings,)
        The degrading quantity. Readings that are not finite are left out.
    threshold : float
        The value at which a unit fails.
    rising : bool
        Whether the quantity rises toward the threshold.
    family : {"normal", "weibull"}, default "normal"
        The distribution over units at one time.
    failed_at : ndarray of shape (units,), optional
        Each unit's failure time, or NaN.

    Returns
    -------
    MeanVarianceModel
        The point estimate.

    Raises
    ------
    InputError
        Unless there are two times at which two or more units were watched.

    References
    ----------
    Zhao, Zong, Wang, Wang and Jiao, "Reliability evaluation of aerospace engines based on performance
    degradation distribution".

    docs/fleet-method.md, "3. The mean/variance model".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.degradation import fit_mean_variance
    >>> units, times = np.repeat(np.arange(21), 11), np.tile(np.arange(11.0), 21)
    >>> values = times * np.linspace(0.5, 1.5, 21)[units]  # simulated
    >>> model = fit_mean_variance(units, times, values, threshold=8.0, rising=True)
    >>> model.failure([2.0, 8.0]).round(1).tolist()
    [0.0, 0.5]
    """
    sections, blank = _prepare(units, times, values, threshold, rising, family, failed_at)
    return _fit(sections, blank, np.ones((1, len(sections.left))))[0]


def mean_variance_curve(
    units: Ints,
    times: Floats,
    values: Floats,
    threshold: float,
    *,
    rising: bool,
    family: SectionDistribution = "normal",
    failed_at: Floats | None = None,
    grid: Floats,
    draws: int = 200,
    seed: int = 0,
) -> ReliabilityCurve:
    """The curve of `fit_mean_variance` on `grid`, with draws from a Bayesian bootstrap of whole units.

    For n units each draw's departure is stretched by √((n + 1)/χ²ₙ₋₁), which gives a mean Student's limits.

    Parameters
    ----------
    units : ndarray of int, shape (readings,)
        Each reading's unit, numbered from 0.
    times : ndarray of shape (readings,)
        Ages, in any one time unit.
    values : ndarray of shape (readings,)
        The degrading quantity. Readings that are not finite are left out.
    threshold : float
        The value at which a unit fails.
    rising : bool
        Whether the quantity rises toward the threshold.
    family : {"normal", "weibull"}, default "normal"
        The distribution over units at one time.
    failed_at : ndarray of shape (units,), optional
        Each unit's failure time, or NaN.
    grid : ndarray of shape (times,)
        The curve's increasing ages.
    draws : int, default 200
        The number of bootstrap draws.
    seed : int, default 0
        Seeds the draws.

    Returns
    -------
    ReliabilityCurve
        The estimate and its draws on `grid`.

    References
    ----------
    Zhao, Zong, Wang, Wang and Jiao, "Reliability evaluation of aerospace engines based on performance
    degradation distribution".

    docs/fleet-method.md, "3. The mean/variance model".

    Examples
    --------
    >>> import numpy as np
    >>> from wearline.degradation import mean_variance_curve
    >>> units, times = np.repeat(np.arange(21), 11), np.tile(np.arange(11.0), 21)
    >>> values = times * np.linspace(0.5, 1.5, 21)[units]  # simulated
    >>> curve = mean_variance_curve(units, times, values, 8.0, rising=True, grid=np.arange(11.0), draws=20)
    >>> curve.reliability([2.0, 8.0]).round(1).tolist()
    [1.0, 0.5]
    """
    sections, blank = _prepare(units, times, values, threshold, rising, family, failed_at)
    count, random = len(sections.left), np.random.default_rng(seed)
    weights = np.vstack([np.ones(count), random.exponential(size=(draws, count))])
    best, *others = _fit(sections, blank, weights)
    stretches = np.sqrt((count + 1) / random.chisquare(count - 1, draws))
    drawn = []
    for other, stretch in zip(others, stretches, strict=True):
        margin = np.clip(
            best.margin + stretch * (other.margin - best.margin), -_WIDEST_MARGIN, _WIDEST_MARGIN
        )
        drawn.append(replace(other, margin=margin).failure(grid))
    return ReliabilityCurve.from_failure(grid, best.failure(grid), drawn, float(sections.left.max()))


def _prepare(
    units: Ints,
    times: Floats,
    values: Floats,
    threshold: float,
    rising: bool,
    family: SectionDistribution,
    failed_at: Floats | None,
) -> tuple[Sections, MeanVarianceModel]:
    """The sections, with levels measured from the threshold toward failure, and a model yet to be filled."""
    known = np.isfinite(values) & np.isfinite(times)
    if not known.any():
        raise InputError("there are no readings", "Give at least two units, each read at two times")
    units, times, values = (
        np.asarray(units)[known],
        np.asarray(times, float)[known],
        np.asarray(values)[known],
    )
    lowest, highest = min(values.min(), threshold), max(values.max(), threshold)
    origin = min(0.0, float(lowest - (highest - lowest) / 10)) if family == "weibull" else 0.0
    excess = values - threshold if family == "normal" else np.log((values - origin) / (threshold - origin))
    sections = cut_sections(units, times, excess if rising else -excess, failed_at)
    empty = np.empty(0)
    return sections, MeanVarianceModel(family, rising, float(threshold), origin, empty, empty, empty, 0.0)


def _fit(sections: Sections, blank: MeanVarianceModel, weights: Floats) -> list[MeanVarianceModel]:
    """One model for each row of unit weights."""
    failed = sections.failed_share(weights)
    running = sections.running.sum(axis=0)
    usable = (running >= min(3, max(running.max(), 2))) | ((running >= 1) & (failed[0] > 0))
    if usable.sum() < 2:
        raise InputError(
            "the mean/variance model needs at least two times at which two or more units were watched",
            "Add units whose histories overlap in age",
        )
    present, times = sections.running[:, usable], sections.times[usable]
    levels, total = np.where(present, sections.levels[:, usable], 0.0), weights @ present
    first, second = weights @ levels / total, weights @ levels**2 / total
    margin, scale = _censored_moments(first, second, failed[:, usable], blank.family, blank.rising)

    smoother = _local_lines(times)
    margin = np.clip(margin @ smoother.T, -_WIDEST_MARGIN, _WIDEST_MARGIN)
    scale = np.exp(np.log(scale) @ smoother.T)
    # The margin may not grow. Halfway between the two envelopes, one noisy section does not set all others.
    from_left = np.minimum.accumulate(margin, axis=1)
    margin = (from_left + np.maximum.accumulate(margin[:, ::-1], axis=1)[:, ::-1]) / 2
    half = min(int(np.searchsorted(times, times[-1] / 2)), len(times) - 2)
    per_log_time = times[-1] / (times[-1] - times[half])
    decline = (margin[:, half] - margin[:, -1]) * per_log_time
    return [
        replace(blank, times=times, margin=row, scale=width, decline=float(fall))
        for row, width, fall in zip(margin, scale, decline, strict=True)
    ]


def _censored_moments(
    first: Floats, second: Floats, failed: Floats, family: SectionDistribution, rising: bool
) -> tuple[Floats, Floats]:
    """The margin z and scale σ that match two moments when a share F is only known to be past the threshold.

    With W the family's standard variable and d a survivor's level, for k = 1 and 2:
    (1 − F)·E[dᵏ] = σᵏ·(E[(W − z)ᵏ] − F·E[(W − z)ᵏ | W > z]). For the normal family this is the censored MLE.
    A skewed section could leave less than F past the threshold that way, so z is held to P(W > z) ≥ F.
    """
    grid, mean, variance, log_tail, tail_first, tail_second = _tail_moments(family, rising)
    second = np.maximum(second, np.finfo(float).tiny)
    target = first * np.sqrt((1 - failed) / second)
    high = np.where(
        failed > 0, np.interp(-np.log(np.maximum(failed, 1e-300)), -log_tail, grid), _WIDEST_MARGIN
    )

    def mean_square(margin: Floats) -> Floats:
        return variance + (mean - margin) ** 2 - failed * np.interp(margin, grid, tail_second)

    def is_past(margin: Floats) -> Flags:
        linear = mean - margin - failed * np.interp(margin, grid, tail_first)
        return ~(linear > target * np.sqrt(np.maximum(mean_square(margin), 0)))

    margin = bisect(is_past, -_WIDEST_MARGIN, high, 35)
    return margin, np.sqrt((1 - failed) * second / np.maximum(mean_square(margin), 1e-9))


@cache
def _tail_moments(
    family: SectionDistribution, rising: bool
) -> tuple[Floats, float, float, Floats, Floats, Floats]:
    """A grid of z, the mean and variance of W, ln P(W > z), and two moments of W − z given W > z."""
    grid = np.linspace(-_WIDEST_MARGIN, _WIDEST_MARGIN + 20, 14001)
    if family == "normal":
        log_density, mean, variance = -(grid**2) / 2, 0.0, 1.0
    else:
        side = 1 if rising else -1
        log_density, mean, variance = side * grid - np.exp(side * grid), -side * np.euler_gamma, np.pi**2 / 6

    def from_right(logs: Floats) -> Floats:
        panels = np.logaddexp(logs, np.append(logs[1:], -np.inf)) + np.log((grid[1] - grid[0]) / 2)
        return np.logaddexp.accumulate(panels[::-1])[::-1]

    beyond = from_right(np.maximum(log_density, -1e6))
    once = from_right(beyond)
    return (
        grid,
        mean,
        variance,
        beyond - beyond[0],
        np.exp(once - beyond),
        2 * np.exp(from_right(once) - beyond),
    )


def _local_lines(times: Floats) -> Floats:
    """The matrix that replaces each section by a least-squares line through its neighbours."""
    position = np.arange(len(times))
    width = max(_BANDWIDTH * len(times) / 48, 0.3)
    kernel = np.exp(-(((position - position[:, None]) / width) ** 2) / 2)
    gap = (times - times[:, None]) / (times[-1] - times[0])
    first, second = ((kernel * gap**power).sum(axis=1, keepdims=True) for power in (1, 2))
    rows = kernel * (second - gap * first)
    return rows / rows.sum(axis=1, keepdims=True)
