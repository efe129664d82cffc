"""Put heavy-tailed sensors, such as vibration bands and error counters, on a logarithmic scale."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats, Ints

_HEAVY = 10.0  # a tail this many times as long as the body would decide every sum of squares


@dataclass(frozen=True)
class Scales:
    """y = asinh((reading − base)/step): straight near the base, and logarithmic far from it."""

    sensors: Ints
    base: Floats
    step: Floats

    def apply(self, readings: Floats) -> Floats:
        if not len(self.sensors):
            return readings
        scaled = readings.copy()
        scaled[:, self.sensors] = np.arcsinh((readings[:, self.sensors] - self.base) / self.step)
        return scaled


def fit_scales(readings: Floats, alike: Ints, unscaled: int | None) -> Scales:
    """The tail is judged on the rows `alike`, which share a regime. No sensor's unit or zero matters."""
    found = []
    for at, column in enumerate(readings.T):
        for side in () if at == unscaled else (1, -1):
            _, body, tail = _beyond_base(side * column[alike])[1]
            if tail > _HEAVY * body:
                base, (step, _, _) = _beyond_base(side * column)
                found.append((at, side * base, step if step > 0 else body))
                break
    sensors, bases, steps = np.reshape(found, (-1, 3)).T
    return Scales(sensors.astype(np.int64), bases, steps)


def _beyond_base(values: Floats) -> tuple[float, Floats]:
    """The low end of the range, and three quantiles of how far the readings above it lie."""
    values = values[np.isfinite(values)]
    base = float(np.quantile(values, 0.01, method="nearest")) if len(values) else 0.0
    beyond = values[values > base] - base
    return base, np.quantile(beyond, [0.25, 0.5, 0.98]) if len(beyond) >= 10 else np.zeros(3)
