"""Blank the readings that come from a faulty sensor rather than from the unit.

From a unit's third row on, the rules look only backwards. The one exception is a stuck sensor, whose whole
run is blanked once it is long enough to tell.
"""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.health.normaliser import carry_forward

_UNBOUNDED = 1e6  # spreads


@dataclass(frozen=True)
class Cleaned:
    values: Floats  # (rows, sensors), normalised, NaN where missing or rejected
    spikes: Flags  # the cells rejected as isolated spikes
    wild: Flags  # the cells far beyond anything seen in training


@dataclass(frozen=True)
class Cleaner:
    """Limits for each live sensor, learnt from the training units."""

    spike: Floats  # a larger departure from the recent median is a spike
    stuck: Floats  # so many identical readings in a row mean a stuck sensor
    low: Floats
    high: Floats
    known: Floats  # the share of rows in which each sensor had a reading
    wild: float = 8.0  # a reading so many spreads beyond the training range is wild
    steps: float = 3.0  # a spike is so many times the step before it, as fast wear is not

    def apply(self, raw: Floats, normal: Floats, position: Ints) -> Cleaned:
        values = np.where(_stuck(raw, position, self.stuck), np.nan, normal)
        departure, step = _departures(values, position)
        spikes = (departure > self.spike) & (departure > self.steps * step)
        values[spikes] = np.nan
        wild = (values < self.low - self.wild) | (values > self.high + self.wild)
        if wild.any():
            # One wild sensor among sane ones is broken; when most are wild, so is the unit.
            outvoted = wild.sum(axis=1) < np.isfinite(values).sum(axis=1) / 2
            values[wild & outvoted[:, None]] = np.nan
            values = np.clip(values, self.low - self.wild, self.high + self.wild)
        return Cleaned(values, spikes, wild)


def fit_cleaner(raw: Floats, normal: Floats, position: Ints, counters: Flags | None) -> Cleaner:
    """A counter is never cleaned: its rare jumps are what it has to tell."""
    departure = _departures(normal, position)[0]
    spike = np.maximum(3 * np.quantile(np.nan_to_num(departure), 0.95, axis=0), 1.0)
    repeat = np.clip(np.mean(raw[1:] == raw[:-1], axis=0), 1e-6, 0.999)
    # Repeats cluster, so allow the run that a chance of sqrt(repeat) would give once in a million.
    stuck = np.maximum(5, np.ceil(np.log(1e-6) / np.log(np.sqrt(repeat))))
    stuck[repeat > 0.5] = np.inf  # a coarse sensor rests on one value for as long as it likes
    low, high = np.nanquantile(np.where(departure > spike, np.nan, normal), [0.001, 0.999], axis=0)
    if counters is not None:
        spike[counters] = np.inf
        low[counters] = -_UNBOUNDED
        high[counters] = _UNBOUNDED
    return Cleaner(spike, stuck, low, high, np.isfinite(normal).mean(axis=0))


def _departures(values: Floats, position: Ints) -> tuple[Floats, Floats]:
    """Each cell's distance from the median of itself and the two before, and the step between those two."""
    filled = carry_forward(values, position) if np.isnan(values).any() else values
    median, step = np.full((2, *values.shape), np.nan)
    first = filled[:-2]
    second = filled[1:-1]
    third = filled[2:]
    low = np.minimum(first, second)
    high = np.maximum(first, second)
    np.subtract(high, low, out=step[2:])
    np.maximum(low, np.minimum(high, third, out=high), out=median[2:])
    median[position < 2] = np.nan
    # A unit's first two rows are compared with its first three, if it has them.
    thirds = np.flatnonzero(position == 2)
    for back in (1, 2):
        median[thirds - back] = median[thirds]
        step[thirds - back] = np.abs(filled[thirds] - filled[thirds - 3 + back])
    median -= values
    return np.abs(median, out=median), step


def _stuck(raw: Floats, position: Ints, limit: Floats) -> Flags:
    """The repeats in every run of identical readings that reaches its sensor's limit."""
    filled = carry_forward(raw, position) if np.isnan(raw).any() else raw
    repeats = np.zeros(raw.shape, bool)
    repeats[1:] = (filled[1:] == filled[:-1]) & (position[1:] > 0)[:, None]
    # Only a sensor with a run of five can be stuck, and usually there is none.
    suspects = (repeats[3:] & repeats[2:-1] & repeats[1:-2] & repeats[:-3]).any(axis=0) & np.isfinite(limit)
    stuck = np.zeros(raw.shape, bool)
    for sensor in np.flatnonzero(suspects):
        run = np.cumsum(~repeats[:, sensor])
        length = np.bincount(run, np.isfinite(raw[:, sensor]))
        stuck[:, sensor] = repeats[:, sensor] & (length[run] >= limit[sensor])
    return stuck
