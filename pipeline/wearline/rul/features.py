"""What the learners see of a history: numbers that use no later reading."""

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.health.conditioning import Readings
from wearline.health.weights import IndexWeights
from wearline.rul.channels import Channels
from wearline.rul.signals import Signals

# All in typical lives, so that the unit of time does not matter.
_RATES = (2.0, 5.0, 10.0)  # of the exponential fits
_MEMORIES = (0.03, 0.12)  # of the smoothed levels
_EARLY = 0.12
_NOW, _TRENDS = 0.008, (0.015, 0.06, 0.25)  # memories of a plain level, and of its slopes
_SCATTER_ROWS = 30
_MOST_SENSORS = 48  # for plain features; of more, those that the index weighs most


def network_features(
    complete: Signals, channels: Channels, index: IndexWeights, typical_life: float
) -> Floats:
    """Age, late start and duty; then the early level, smoothed levels and exponential fits of each signal."""
    directions = np.column_stack([channels.whitener[:, : channels.count], 10 * index.direction])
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


def last_rows(readings: Readings, ends: Ints, starts: Ints, spacing: float) -> tuple[Floats, Floats]:
    """What blocks hide: each sensor's last reading before cleaning, and how much it has been scattering.

    The first sign of a sudden failure looks like a spike. Scatter is measured between readings that lie
    about `spacing` apart, as they did in training.
    """
    time, count = readings.histories.time, ends - starts
    stride = np.round(spacing * count / np.maximum(time[ends] - time[starts], 1e-300)).clip(1).astype(int)
    window = ends[:, None] - stride[:, None] * np.arange(_SCATTER_ROWS + 1)
    values = np.where((window >= starts[:, None])[..., None], readings.cleaned.values[window.clip(0)], np.nan)
    steps = np.sort(np.abs(np.diff(values, axis=1)), axis=1)  # the unknown ones come last
    middle = np.isfinite(steps).sum(axis=1, keepdims=True) // 2
    return readings.normal[ends], np.take_along_axis(steps, middle, axis=1)[:, 0]


def plain_features(
    complete: Signals,
    latest: Floats,
    scatter: Floats,
    index: IndexWeights,
    failure_level: float,
    typical_life: float,
) -> Floats:
    """Age, late start and duty; then each sensor's level, change since new, slopes, last jump and scatter."""
    sensors = np.sort(np.argsort(-np.abs(index.weights), kind="stable")[:_MOST_SENSORS])
    signals = complete.holding(np.dstack([complete.values[..., sensors], index.apply(complete.values)]))
    age, time, used = signals.age / typical_life, signals.time / typical_life, signals.count > 0
    first = np.minimum(np.where(used, time, np.inf).min(axis=1), age)
    back = np.where(used, time.max(axis=1, keepdims=True) - time, 0.0)
    early = signals.mean(np.exp(-np.maximum(time - first[:, None], 0) / _EARLY))
    now = signals.mean(np.exp(-np.minimum(back / _NOW, 200)))
    columns = [age, np.maximum(first - age / 16 - 0.02, 0), signals.duty, now, now - early]
    for memory in _TRENDS:
        weight = np.exp(-np.minimum(back / memory, 200)) * signals.count
        weight /= weight.sum(axis=1, keepdims=True) + 1e-200
        lag = back - np.sum(weight * back, axis=1, keepdims=True)
        spread = np.sum(weight * lag**2, axis=1, keepdims=True) + (memory / 10) ** 2  # tames a short history
        slope = -np.einsum("cb,cbk->ck", weight * lag, signals.values) / spread
        # The time that the index needs to reach its level at failure, at this slope.
        columns += [slope, np.arcsinh(10 * (now[:, -1] - failure_level) / np.maximum(-slope[:, -1], 0.02))]
    return np.nan_to_num(np.column_stack([*columns, latest[:, sensors] - now[:, :-1], scatter[:, sensors]]))
