"""Sensors in a form that compares across units: cleaned, freed of operating conditions and smoothed alike."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.health.histories import Histories
from wearline.partitions.runner import Runner
from wearline.partitions.store import Catalogue, Partition, partitions, select
from wearline.results.common import Trace
from wearline.results.fleets import FleetBands, SensorBand
from wearline.rul.model import FleetModel
from wearline.studies.fleets.table import rounded

_POINTS = 48  # along a line or a band, which is as many as a small chart resolves
_BAND_UNITS, _BAND_ROWS = 300, 1_000_000  # more would cost time, and hardly move the band
_FAILURES = 40  # more marks would hide the band
_FEWEST = 3  # units that make a band


@dataclass(frozen=True)
class Levels:
    """A level is the mean of a unit's last `window` readings, so that it owes nothing to later ones."""

    model: FleetModel
    window: int

    @classmethod
    def of(cls, model: FleetModel, train: Catalogue) -> Self:
        return cls(model, max(1, round(float(np.median(train.counts)) / _POINTS)))

    @property
    def corrected(self) -> bool:
        """Whether operating conditions move the readings, so that they do not compare as they are."""
        return self.model.experts.conditioner.normaliser.coefficients.shape[:2] != (1, 1)

    def of_rows(self, histories: Histories) -> Floats:
        """(rows, live sensors), normalised. NaN where the window has no usable reading."""
        values = self.model.experts.read(histories).cleaned.values
        known = np.isfinite(values)
        first = np.arange(len(values)) - np.minimum(histories.position, self.window - 1)

        def in_window(cells: Floats) -> Floats:
            total = np.cumsum(cells, axis=0)
            return total - total[first] + cells[first]

        with np.errstate(invalid="ignore", divide="ignore"):
            count = in_window(known.astype(float))
            return np.where(count > 0, in_window(np.where(known, values, 0.0)) / count, np.nan)

    def shown(self, levels: Floats, sensor: int) -> list[Any]:
        """In the sensor's own unit, or if corrected in standard deviations from a new unit's level."""
        experts = self.model.experts
        if self.corrected:
            return (levels - experts.index.healthy[sensor]).round(2).tolist()
        normaliser = experts.conditioner.normaliser
        step, scales = normaliser.spreads[0, sensor], normaliser.scales
        readings = normaliser.coefficients[0, 0, sensor] + step * levels
        if scales and len(at := np.flatnonzero(scales.sensors == normaliser.live[sensor])):
            step = scales.step[at[0]]
            readings = scales.base[at[0]] + step * np.sinh(readings)
        return readings.round(2 - int(np.floor(np.log10(step)))).tolist()

    def line(self, time: Floats, levels: Floats, sensor: int) -> list[Trace]:
        """One unit's ages and levels, from its first full window to its last usable reading."""
        rows = np.flatnonzero(np.isfinite(levels[:, sensor]))
        if len(rows):
            first = rows[min(self.window, len(rows)) - 1]
            rows = np.unique(np.linspace(first, rows[-1], _POINTS).round().astype(int))
        return [[*rounded(time[rows], 7)], self.shown(levels[rows, sensor], sensor)]


def fleet_bands(
    levels: Levels, sensors: set[str], train: Catalogue, folder: Path, seed: int, runner: Runner
) -> FleetBands:
    """For each sensor, the middle 90 % of the training units at each age, and where some of them failed.

    They come from the training rows in `folder`, so they need nothing that only newer models store.
    """
    model, live = levels.model, levels.model.live_sensors
    shuffled = np.random.default_rng(seed).permutation(len(train.units))
    banded = shuffled[: int(np.clip(_BAND_ROWS / train.counts.mean(), _FAILURES, _BAND_UNITS))]
    marked = shuffled[train.failed[shuffled]][:_FAILURES]  # apart, as a fair sample may hold no failure
    chosen, columns = np.union1d(banded, marked), sorted(map(live.index, sensors))
    ages = np.linspace(train.first[banded].min(), np.sort(train.ages[banded])[-_FEWEST], _POINTS)
    files = partitions(folder, train.part.max() + 1, model.setting_names, model.sensor_names)
    parts = runner.map(
        partial(_at_ages, levels, ages, columns), select(files, train.part, chosen), "Comparing"
    )
    found = np.concatenate(parts)
    by_age, at_end = found[np.searchsorted(chosen, banded), :-1], found[np.searchsorted(chosen, marked), -1]
    bands: dict[str, SensorBand] = {}
    for at, sensor in enumerate(columns):
        enough = np.isfinite(by_age[..., at]).sum(axis=0) >= _FEWEST
        edges = [np.quantile(each[np.isfinite(each)], [0.05, 0.5, 0.95]) for each in by_age[:, enough, at].T]
        lower, median, upper = (levels.shown(edge, sensor) for edge in np.reshape(edges, (-1, 3)).T)
        bands[live[sensor]] = {
            "time": rounded(ages[enough], 7),
            "lower": lower,
            "median": median,
            "upper": upper,
            "failures": [train.ages[marked].tolist(), levels.shown(at_end[:, at], sensor)],
        }
    return {"corrected": levels.corrected, "window": levels.window, "units": len(banded), "sensors": bands}


def _at_ages(levels: Levels, ages: Floats, columns: list[int], wanted: tuple[Partition, Ints]) -> Floats:
    """(units, ages + 1, columns): the levels at each age, NaN outside a unit's history, and at its end."""
    histories = wanted[0].load().take(wanted[1])
    values = levels.of_rows(histories)[:, columns]
    found = np.empty((len(histories), len(ages) + 1, len(columns)))
    found[:, -1] = values[histories.last_rows]
    for unit, (start, count) in enumerate(zip(histories.starts, histories.counts, strict=True)):
        rows = slice(start, start + count)
        for at, column in enumerate(values[rows].T):
            found[unit, :-1, at] = np.interp(ages, histories.time[rows], column, np.nan, np.nan)
    return found
