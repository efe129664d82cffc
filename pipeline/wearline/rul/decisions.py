"""From forecasts to what to do."""

import numpy as np

from wearline.core.arrays import Floats
from wearline.rul.age import AgeModel
from wearline.rul.distribution import LEVELS, SCORE_90, Distributions

_DRAWS = 4000
_GROUPS = 200
_LEAST_SAVING = 0.005  # of a failure's cost; a plan that saves less is no better than running to failure


def long_run_rate(new: Distributions, planned: float, unplanned: float) -> float:
    """The cost per unit of time when units with this life are replaced at the best age, or at failure."""
    return float(np.min((planned + (unplanned - planned) * LEVELS) / np.maximum(_service(new), 1e-300)))


def cheapest_delay(
    forecast: Distributions, rate: float, planned: float, unplanned: float, failures: float = np.inf
) -> Floats:
    """The time h from now that costs least, or NaN where that is not clearly cheaper than running to failure.

    A unit's past is sunk, and each further unit of service is worth the fleet's long-run cost `rate`:
    cost(h) = planned·R(h) + unplanned·F(h) − rate·E[min(RUL, h)]

    The saving weighs the unit's hazard against that rate, and each is known from so many `failures` only.
    So it must remain when their ratio is off by as much as that allows.
    """
    quantiles = forecast.quantiles
    rows = np.arange(len(forecast))
    last = np.sum(quantiles < forecast.limit[:, None], axis=1) - 1
    spent = planned + (unplanned - planned) * LEVELS
    service = _service(forecast)

    def costs_at(worth: float) -> Floats:
        return np.where(np.arange(len(LEVELS)) <= last[:, None], spent - worth * service, np.inf)

    costs = costs_at(rate)
    delay = np.where(costs.min(axis=1) < planned, quantiles[rows, costs.argmin(axis=1)], 0.0)
    doubtful = costs_at(rate * np.exp(SCORE_90 * np.sqrt(2 / failures)))
    saving = doubtful[rows, last] - np.minimum(doubtful.min(axis=1), planned)
    return np.where(saving > _LEAST_SAVING * unplanned, delay, np.nan)


def cheapest_age(
    forecast: Distributions, ages: Floats, by_age: AgeModel, planned: float, unplanned: float
) -> Floats:
    """Of units that have these forecasts at these ages, in a fleet whose lives are `by_age`."""
    rate = long_run_rate(Distributions(by_age.remaining(np.zeros(1))), planned, unplanned)
    return ages + cheapest_delay(forecast, rate, planned, unplanned, by_age.failures)


def _service(forecast: Distributions) -> Floats:
    """E[min(RUL, h)], with h at each quantile."""
    gained = np.diff(forecast.quantiles, axis=1) * (1 - (LEVELS[1:] + LEVELS[:-1]) / 2)
    return np.cumsum(np.column_stack([forecast.quantiles[:, 0], gained]), axis=1)


def expected_failures(probabilities: Floats, training_failures: float, seed: int) -> tuple[float, int, int]:
    """The expected number of failures, and its 90 % interval.

    Units fail independently, but one model forecasts them all: its error is a factor on every unit's hazard,
    gamma distributed like a rate that is estimated from the n failures that it learnt from.
    """
    random = np.random.default_rng(seed)
    hazards = -np.log1p(-probabilities.clip(max=1 - 1e-12))
    group = np.searchsorted(np.geomspace(1e-9, 30, _GROUPS), hazards)
    sizes = np.bincount(group)
    centres = np.bincount(group, hazards)[sizes > 0] / sizes[sizes > 0]
    # Raising the hazards a little keeps each unit's mean chance as it was forecast.
    rates = np.expm1(centres / training_failures) * random.gamma(training_failures, size=(_DRAWS, 1))
    counts = random.binomial(sizes[sizes > 0], -np.expm1(-rates)).sum(axis=1)
    low, high = np.quantile(counts, [0.05, 0.95], method="inverted_cdf")
    return float(probabilities.sum()), int(low), int(high)
