"""What the learners see of a history: numbers that use no later reading."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.health.conditioning import Readings
from wearline.health.weights import IndexWeights
from wearline.rul.channels import Channels
from wearline.rul.signals import Signals


@dataclass(frozen=True)
class Features:
    """The settings are stored with a model. Times are in typical lives, so their unit does not matter."""

    blocks: int = 32
    early_memory: float = 0.12  # of the level when new
    present_memory: float = 0.008  # of the level now
    level_memories: tuple[float, ...] = (0.03, 0.12)
    slope_memories: tuple[float, ...] = (0.015, 0.06, 0.25)
    rates: tuple[float, ...] = (2.0, 5.0, 10.0)  # of the exponential fits
    rise_shrinkage: float = 0.3  # readings' worth, which tames those fits on a short history
    index_gain: float = 10.0  # brings the index to about the size of the channels
    age_offset: float = 0.1  # keeps the logarithm of a new unit's age finite
    prompt_start: float = 0.02  # a history that starts by then is not late
    least_slope: float = 0.02  # of the index, in its time to reach the level at failure
    scatter_rows: int = 30
    most_sensors: int = 48  # for the plain features; of more, those that the index weighs most

    def smooth(self, complete: Signals, channels: Channels, index: IndexWeights, life: float) -> Floats:
        """Age, late start and duty; then each channel's early level, smoothed levels and exponential fits."""
        directions = np.c_[channels.whitener[:, : channels.count], self.index_gain * index.direction]
        signals = complete.holding(complete.values @ directions)
        count = signals.count
        age = signals.age[:, None] / life
        back = np.where(count > 0, age - signals.time / life, 0.0)
        lateness, early = self._start(signals, life)
        columns = [age, np.log(age + self.age_offset), lateness, signals.duty, early]
        columns += [signals.mean(_fading(back, memory)) - early for memory in self.level_memories]
        level = signals.mean(np.ones_like(count))
        total = count.sum(axis=1, keepdims=True) + 1e-30
        for rate in self.rates:
            curve = np.exp(-rate * back)
            centre = (count * curve).sum(axis=1, keepdims=True) / total
            spread = (count * (curve - centre) ** 2).sum(axis=1, keepdims=True) + self.rise_shrinkage
            rise = np.einsum("cb,cbk->ck", count * (curve - centre), signals.values) / spread
            columns += [rise, level + rise * (1 - centre)]
        return np.column_stack(columns)

    def plain(
        self,
        complete: Signals,
        latest: Floats,
        scatter: Floats,
        index: IndexWeights,
        failure_level: float,
        life: float,
    ) -> Floats:
        """Age, late start and duty; then each sensor's level, change since new, slopes, jump and scatter."""
        sensors = np.sort(np.argsort(-np.abs(index.weights), kind="stable")[: self.most_sensors])
        signals = complete.holding(np.dstack([complete.values[..., sensors], index.apply(complete.values)]))
        time = signals.time / life
        back = np.where(signals.count > 0, time.max(axis=1, keepdims=True) - time, 0.0)
        lateness, early = self._start(signals, life)
        now = signals.mean(_fading(back, self.present_memory))
        columns = [signals.age / life, lateness, signals.duty, now, now - early]
        for memory in self.slope_memories:
            weight = _fading(back, memory) * signals.count
            weight /= weight.sum(axis=1, keepdims=True) + 1e-200
            lag = back - np.sum(weight * back, axis=1, keepdims=True)
            spread = (
                np.sum(weight * lag**2, axis=1, keepdims=True) + (memory / 10) ** 2
            )  # for short histories
            slope = -np.einsum("cb,cbk->ck", weight * lag, signals.values) / spread
            # The time that the index needs to reach its level at failure, at this slope.
            fall = np.maximum(-slope[:, -1], self.least_slope)
            columns += [slope, np.arcsinh(self.index_gain * (now[:, -1] - failure_level) / fall)]
        jumps = latest[:, sensors] - now[:, :-1]
        return np.nan_to_num(np.column_stack([*columns, jumps, scatter[:, sensors]]))

    def scatter(self, readings: Readings, ends: Ints, starts: Ints, spacing: float) -> Floats:
        """Each sensor's median step between recent readings about `spacing` apart, as in training."""
        time = readings.histories.time
        span = np.maximum(time[ends] - time[starts], 1e-300)
        stride = np.round(spacing * (ends - starts) / span).clip(1).astype(int)
        window = ends[:, None] - stride[:, None] * np.arange(self.scatter_rows + 1)
        inside = (window >= starts[:, None])[..., None]
        values = np.where(inside, readings.cleaned.values[window.clip(0)], np.nan)
        steps = np.sort(np.abs(np.diff(values, axis=1)), axis=1)  # the unknown ones come last
        middle = np.isfinite(steps).sum(axis=1, keepdims=True) // 2
        return np.take_along_axis(steps, middle, axis=1)[:, 0]

    def _start(self, signals: Signals, life: float) -> tuple[Floats, Floats]:
        """How late each history starts, beyond the first two blocks of a whole one; and its early levels."""
        age = signals.age[:, None] / life
        time = signals.time / life
        first = np.minimum(np.where(signals.count > 0, time, np.inf).min(axis=1, keepdims=True), age)
        lateness = np.maximum(first - 2 * age / self.blocks - self.prompt_start, 0)
        return lateness, signals.mean(np.exp(-np.maximum(time - first, 0) / self.early_memory))


def _fading(back: Floats, memory: float) -> Floats:
    return np.exp(-np.minimum(back / memory, 200))  # which stays above 0
