"""The mean/variance model of a fleet, as a forecast that every better model must beat."""

import numpy as np

from wearline.core.arrays import Floats
from wearline.degradation.censored import SectionDistribution
from wearline.degradation.mean_variance_model import MeanVarianceModel
from wearline.degradation.section_fit import Degrading
from wearline.health.lives import Lives
from wearline.rul.distribution import LEVELS
from wearline.rul.signals import Signals


def by_mean_variance(model: MeanVarianceModel, ages: Floats) -> Floats:
    """Quantiles from P(RUL > h) = R(age + h)/R(age). What outlives four times the data is put there."""
    longest = model.times[-1]
    grid = np.r_[0, np.geomspace(0.005 * longest, 4 * longest, 400)]
    hazard = -np.log(np.clip(1 - model.failure(grid), 1e-300, 1)) + 1e-9 * grid / longest
    wanted = np.interp(ages, grid, hazard)[:, None] - np.log1p(-LEVELS)
    return np.maximum(np.interp(wanted, hazard, grid) - ages[:, None], 0)


def degrading(
    index: Signals, lives: Lives, weights: Floats, threshold: float, family: SectionDistribution
) -> Degrading:
    """The training units' health index, as the mean/variance model takes it."""
    used, failed_at = index.count > 0, np.where(lives.failed, lives.ages, np.nan)
    readings = np.nonzero(used)[0], index.time[used], index.values[used, 0]
    return Degrading(*readings, threshold, False, family, failed_at, lives.entries, weights)
