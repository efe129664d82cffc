"""Sensors in a form that compares across units: cleaned, freed of operating conditions and smoothed alike."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from wearline.core.arrays import Floats, Ints, rounded
from wearline.health.histories import Histories
from wearline.results.common import Trace
from wearline.rul.model import FleetModel

POINTS = 48  # along a line or a band, which is as many as a small chart resolves


@dataclass(frozen=True)
class Levels:
    """A level is the mean of a unit's last `window` readings, so that it owes nothing to later ones."""

    model: FleetModel
    window: int

    @classmethod
    def of(cls, model: FleetModel, counts: Ints) -> Self:
        return cls(model, max(1, round(float(np.median(counts)) / POINTS)))

    @property
    def corrected(self) -> bool:
        """Whether operating conditions move the readings, so that they do not compare as they are."""
        return self.model.preprocessor.conditioner.normaliser.coefficients.shape[:2] != (1, 1)

    def of_rows(self, histories: Histories) -> Floats:
        """(rows, live sensors), normalised. NaN where the window has no usable reading."""
        values = self.model.preprocessor.read(histories).cleaned.values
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
        shared = self.model.preprocessor
        if self.corrected:
            return (levels - shared.index.healthy[sensor]).round(2).tolist()
        normaliser = shared.conditioner.normaliser
        step = normaliser.spreads[0, sensor]
        scales = normaliser.scales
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
            rows = np.unique(np.linspace(first, rows[-1], POINTS).round().astype(int))
        return [[*rounded(time[rows], 7)], self.shown(levels[rows, sensor], sensor)]
