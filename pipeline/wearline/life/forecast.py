"""How many of the units still running will fail within a horizon."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from wearline.core.arrays import Floats
from wearline.core.interval import Interval
from wearline.core.roots import bisect
from wearline.life.condense import condense
from wearline.life.data import LifeData
from wearline.life.distributions import LifeDistributions
from wearline.life.estimate import LifeEstimate, typical

_BIN = 0.01  # in ln age, where many units are condensed
_ROWS = 2000  # at a time, against 1,000 draws


@dataclass(frozen=True)
class Survivors:
    """Units in service. Their ages are `units.lower`."""

    units: LifeData
    speeds: Floats  # at which each row's age goes on, from stresses whose coefficients are known


def expected_failures(
    parts: Sequence[tuple[Survivors, LifeEstimate]], horizon: float, confidence: float
) -> Interval:
    """The expected count without replacement, and a prediction interval for the count itself.

    Given a draw of the parameters, the count is taken as the binomial with its mean and variance, which is
    exact for units of one age. The interval is from the mixture of those over all draws.
    """
    value = 0.0
    drawn = np.zeros((2, 1))
    for survivors, estimate in parts:
        sums = _chance_sums(survivors, estimate.draws, horizon)
        best = sums if estimate.method == "bayes" else _chance_sums(survivors, typical(estimate), horizon)
        value = value + float(best[0].mean())
        drawn = drawn + sums
    means = np.maximum(drawn[0], 1e-100)
    chances = np.clip(drawn[1] / means, 1e-12, 1.0)
    trials = means / chances
    tail = (1 - confidence) / 2

    def reached(at: Floats) -> Floats:
        counts = np.floor(at)[:, None]
        above = np.where(counts < trials, betainc(counts + 1, np.maximum(trials - counts, 1e-9), chances), 0)
        return 1 - above.mean(axis=1) >= [tail, 1 - tail]

    units = sum(survivors.units.units for survivors, _ in parts)
    lower, upper = np.minimum(bisect(reached, [0, 0], units + 1, 5 + int(np.log2(units + 1))).round(), units)
    return Interval(value, float(lower), float(upper))


def _chance_sums(survivors: Survivors, members: LifeDistributions, horizon: float) -> Floats:
    """Σ p and Σ p² over the units for each member, where p = 1 − R(age + horizon)/R(age)."""
    units = survivors.units
    logs, counts, columns = condense(
        np.log(units.lower + horizon * survivors.speeds),
        units.counts,
        np.column_stack([survivors.speeds, units.covariates]),
        _BIN,
    )
    sums = np.zeros((2, len(members.weights)))
    for start in range(0, len(logs), _ROWS):
        rows = slice(start, start + _ROWS)
        later = np.exp(logs[rows])
        now = np.maximum(later - horizon * columns[rows, 0], 0)
        at = LifeData(now, later, counts[rows], None, columns[rows, 1:], units.linear)
        chances = -np.expm1(np.minimum(members.hazard(now, at) - members.hazard(later, at), 0))
        sums += [chances @ at.counts, chances**2 @ at.counts]
    return sums
