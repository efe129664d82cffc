"""What the learner sees of a history: a few numbers that use no later reading."""

import numpy as np

from wearline.core.arrays import Floats
from wearline.health.weights import IndexWeights
from wearline.rul.channels import Channels
from wearline.rul.signals import Signals

# All in typical lives, so that the unit of time does not matter.
_RATES = (2.0, 5.0, 10.0)  # of the exponential fits
_MEMORIES = (0.03, 0.12)  # of the smoothed levels
_EARLY = 0.12


def features(complete: Signals, channels: Channels, index: IndexWeights, typical_life: float) -> Floats:
    """Age, late start and duty; then the early level, smoothed levels and exponential fits of each signal."""
    directions = np.column_stack([channels.whitener[:, : channels.count], 10 * index.weights])
    signals = complete.holding(complete.values @ directions)
    age, time, count = signals.age[:, None] / typical_life, signals.time / typical_life, signals.count
    first = np.minimum(np.where(count > 0, time, np.inf).min(axis=1, keepdims=True), age)
    back = np.where(count > 0, age - time, 0.0)
    early = signals.mean(np.exp(-np.maximum(time - first, 0) / _EARLY))
    columns = [age, np.log(age + 0.1), np.maximum(first - age / 16 - 0.02, 0), signals.duty, early]
    columns += [signals.mean(np.exp(-np.minimum(back / memory, 200))) - early for memory in _MEMORIES]
    level, total = signals.mean(np.ones_like(count)), count.sum(axis=1, keepdims=True) + 1e-30
    for rate in _RATES:
        curve = np.exp(-rate * back)
        centre = (count * curve).sum(axis=1, keepdims=True) / total
        spread = (count * (curve - centre) ** 2).sum(axis=1, keepdims=True) + 0.3  # tames a short history
        rise = np.einsum("cb,cbk->ck", count * (curve - centre), signals.values) / spread
        columns += [rise, level + rise * (1 - centre)]
    return np.column_stack(columns)
