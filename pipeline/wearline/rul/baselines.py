"""Forecasts from a fleet's survival curve alone, which every better model must beat."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.errors import InputError
from wearline.degradation.censored import SectionDistribution
from wearline.degradation.mean_variance import fit_mean_variance
from wearline.rul.distribution import LEVELS, Distributions
from wearline.rul.signals import Signals


def from_survival(reliability: Callable[[Floats], Floats], longest: float, ages: Floats) -> Distributions:
    """P(RUL > h) = R(age + h)/R(age). What survives four times the longest life is put there."""
    grid = np.r_[0, np.geomspace(0.005 * longest, 4 * longest, 400)]
    hazard = -np.log(np.clip(reliability(grid), 1e-300, 1)) + 1e-9 * grid / longest
    wanted = np.interp(ages, grid, hazard)[:, None] - np.log1p(-LEVELS)
    return Distributions(np.maximum(np.interp(wanted, hazard, grid) - ages[:, None], 0))


def by_mean_variance(
    index: Signals, failed: Flags, threshold: float, family: SectionDistribution, ages: Floats
) -> dict[str, Floats]:
    """The mean/variance model's quantiles under its name; nothing if the histories hardly overlap in age."""
    try:
        model = fit_mean_variance(**index_sections(index, failed, threshold), family=family)
    except InputError:
        return {}
    return {"mean_variance": from_survival(lambda at: 1 - model.failure(at), index.age.max(), ages).quantiles}


def index_sections(index: Signals, failed: Flags, threshold: float) -> dict[str, Any]:
    """The arguments of the mean/variance model, for whole histories of the health index."""
    used = index.count > 0
    kept = used.any(axis=1)
    return {
        "units": np.nonzero(used[kept])[0],
        "times": index.time[used],
        "values": index.values[used, 0],
        "threshold": threshold,
        "rising": False,
        "failed_at": np.where(failed, index.age, np.nan)[kept],
    }
