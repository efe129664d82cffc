"""Estimates that assume no distribution."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from wearline.core.arrays import Floats
from wearline.core.survival import Survival, product_limit
from wearline.life.data import LifeData

_MOST_ROUNDS = 5000  # of Turnbull's iteration, which is slow where an end's mass tends to 0


@dataclass(frozen=True)
class KaplanMeier:
    """A step curve of reliability with two-sided pointwise limits, as `kaplan_meier` returns it.

    `times` run from 0 to the last age seen, and each value holds from its time to the next.
    """

    times: Floats
    reliability: Floats
    lower: Floats
    upper: Floats


def kaplan_meier(
    times: ArrayLike,
    failed: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    confidence: float = 0.9,
    *,
    entry: ArrayLike | None = None,
) -> KaplanMeier:
    """Estimate reliability without assuming a distribution.

    R(t) = Π (1 − dᵢ/nᵢ), with Greenwood's variance on the ln(−ln R) scale. That variance is undefined where R
    is 1 or 0; there the limits are the exact binomial ones.

    The data are given as to `LifeData.from_times`, and the limits are two-sided.

    Examples
    --------
    Of four invented units one fails, then one of the two still watched: 3/4 × 1/2.

    >>> from wearline.life import kaplan_meier
    >>> kaplan_meier([10, 20, 30, 40], failed=[1, 0, 1, 0]).reliability.round(3).tolist()
    [1.0, 0.75, 0.75, 0.375, 0.375]
    """
    return kaplan_meier_of(LifeData.from_times(times, failed, counts, entry=entry), confidence)


def kaplan_meier_of(data: LifeData, confidence: float) -> KaplanMeier:
    """Give `kaplan_meier` of data without inspections."""
    steps = _steps(data)
    failures = steps.events
    at_risk = steps.at_risk
    reliability = steps.surviving
    tail = (1 - confidence) / 2
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        error = np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / -np.log(reliability)
        factor = np.exp(NormalDist().inv_cdf(1 - tail) * error)
        lower, upper = reliability**factor, reliability ** (1 / factor)
    lower = np.where(reliability == 1, tail ** (1 / at_risk), np.where(reliability == 0, 0.0, lower))
    upper = np.where(reliability == 1, 1.0, upper)
    if reliability[-1] == 0:
        upper[-1] = min(1 - tail ** (1 / failures.sum()), upper[:-1].min(initial=1.0))
    return KaplanMeier(np.r_[0.0, steps.times], np.r_[1.0, reliability], np.r_[1.0, lower], np.r_[1.0, upper])


def reliability_at(data: LifeData, times: Floats, confidence: float) -> Floats:
    """Rows of the reliability and its limits. With inspections it is Turnbull's, whose limits are NaN."""
    if data.bracketed.any():
        ends, failure = turnbull(data)
        values = 1 - np.r_[0.0, failure][np.searchsorted(ends, times, side="right")]
        return np.array([values, np.nan * values, np.nan * values])
    curve = kaplan_meier_of(data, confidence)
    steps = np.searchsorted(curve.times, times, side="right") - 1
    return np.array([curve.reliability, curve.lower, curve.upper])[:, steps]


def plotting_positions(data: LifeData) -> tuple[Floats, Floats]:
    """Times and failure probabilities for a probability plot.

    Median ranks, (rank − 0.3)/(n + 0.4) with ranks adjusted for running units; the middle of each
    Kaplan–Meier step with late entry; Turnbull's estimate when failures lie between inspections.
    """
    if data.bracketed.any():
        at, failure = turnbull(data)
        shown = (np.diff(failure, prepend=0.0) > 1e-5) & (failure < 1 - 1e-6) & np.isfinite(at)
        return at[shown], failure[shown]
    steps = _steps(data)
    if data.entry is not None:
        before = steps.at(steps.times, just_before=True)
        falls = before > steps.surviving
        return steps.times[falls], (1 - (before + steps.surviving) / 2)[falls]
    ranks = (data.units + 1) * (1 - np.cumprod(1 - steps.events / (steps.at_risk + 1)))
    return steps.times[steps.events > 0], ((ranks - 0.3) / (data.units + 0.4))[steps.events > 0]


def turnbull(data: LifeData) -> tuple[Floats, Floats]:
    """Give the upper ends of the intervals, and the share failed by each.

    Each row is shared among the ends inside its interval. The chance of failing at an end is the failures
    that fall to it over the units watched then. The two steps repeat until they agree.
    """
    ends = np.unique(data.upper)
    stop = np.searchsorted(ends, data.upper) + 1
    start = np.minimum(np.searchsorted(ends, data.lower, side="right"), stop - 1)
    entered = np.searchsorted(ends, 0 * data.lower if data.entry is None else data.entry, side="right")
    unwatched = data.units - np.cumsum(np.bincount(entered, data.counts, len(ends) + 1))[:-1]
    mass = np.full(len(ends), 1 / len(ends))
    for _ in range(_MOST_ROUNDS):
        beyond = np.r_[np.cumsum(mass[::-1])[::-1], 0.0]
        per_mass = data.counts / np.maximum(beyond[start] - beyond[stop], 1e-12)
        steps = np.bincount(start, per_mass, len(ends) + 1) - np.bincount(stop, per_mass, len(ends) + 1)
        failing = np.maximum(mass * np.cumsum(steps)[:-1], 0)
        at_risk = np.cumsum(failing[::-1])[::-1] - unwatched
        chances = np.minimum(failing / np.maximum(at_risk, 1e-12), 1)
        mass, previous = chances * np.r_[1.0, np.cumprod(1 - chances)[:-1]], mass
        if np.abs(mass - previous).max() < 1e-9:
            break
    return ends, np.minimum(np.cumsum(mass), 1)


def _steps(data: LifeData) -> Survival:
    return product_limit(data.lower, data.exact, data.counts, data.entry)
