"""From forecasts to what to do."""

import numpy as np
from scipy.special import ndtr, ndtri

from wearline.core.arrays import Floats
from wearline.rul.distribution import LEVELS, Distributions

_DRAWS, _GROUPS = 4000, 200


def cheapest_delay(forecast: Distributions, age: Floats, planned: float, unplanned: float) -> Floats:
    """The time from now that minimises cost per unit of service, or NaN where running to failure does.

    cost rate(h) = (planned·R(h) + unplanned·F(h)) / (age + E[min(RUL, h)])
    """
    quantiles = forecast.quantiles
    gained = np.diff(quantiles, axis=1) * (1 - (LEVELS[1:] + LEVELS[:-1]) / 2)
    service = age[:, None] + np.cumsum(np.column_stack([quantiles[:, 0], gained]), axis=1)
    rate = (planned + (unplanned - planned) * LEVELS) / np.maximum(service, 1e-300)
    best = rate.argmin(axis=1)
    return np.where(LEVELS[best] < 0.99, quantiles[np.arange(len(age)), best], np.nan)


def expected_failures(probabilities: Floats, training_failures: float, seed: int) -> tuple[float, int, int]:
    """The expected number of failures, and its 90 % interval.

    Units fail independently, but one model forecasts them all: its error is a shift of every unit's normal
    score, with the standard error 1/√n of a mean over the n failures that it learnt from.
    """
    random, scores = np.random.default_rng(seed), ndtri(probabilities)
    edges = np.linspace(-4, 4, _GROUPS)
    group = np.searchsorted(edges, scores)
    sizes = np.bincount(group)
    centres = np.bincount(group, scores)[sizes > 0] / sizes[sizes > 0]
    variance = 1 / training_failures
    shifted = centres * np.sqrt(1 + variance) + random.normal(0, np.sqrt(variance), (_DRAWS, 1))
    counts = random.binomial(sizes[sizes > 0], ndtr(shifted)).sum(axis=1)
    low, high = np.quantile(counts, [0.05, 0.95], method="inverted_cdf")
    return float(probabilities.sum()), int(low), int(high)
