"""The band in which the training units' sensors lay, to draw behind a unit's own."""

from functools import partial
from pathlib import Path

import numpy as np

from wearline.core.arrays import Floats, Ints, rounded
from wearline.partitions.runner import Runner
from wearline.partitions.store import Catalogue, Partition, partitions, select
from wearline.results.fleets import FleetBands, SensorBand
from wearline.rul.levels import POINTS, Levels

# More would cost time, and hardly move the band.
_BAND_UNITS = 300
_BAND_ROWS = 1_000_000
_FAILURES = 40  # more marks would hide the band
_FEWEST = 3  # units that make a band


def fleet_bands(
    levels: Levels, sensors: set[str], train: Catalogue, folder: Path, seed: int, runner: Runner
) -> FleetBands:
    """For each sensor, the middle 90 % of the training units at each age, and where some of them failed.

    They come from the training rows in `folder`, so they need nothing that only newer models store.
    """
    model = levels.model
    live = levels.model.live_sensors
    shuffled = np.random.default_rng(seed).permutation(len(train.units))
    banded = shuffled[: int(np.clip(_BAND_ROWS / train.counts.mean(), _FAILURES, _BAND_UNITS))]
    marked = shuffled[train.failed[shuffled]][:_FAILURES]  # apart, as a fair sample may hold no failure
    chosen = np.union1d(banded, marked)
    columns = sorted(map(live.index, sensors))
    ages = np.linspace(train.first[banded].min(), np.sort(train.ages[banded])[-_FEWEST], POINTS)
    files = partitions(folder, train.part.max() + 1, model.setting_names, model.sensor_names)
    parts = runner.map(
        partial(_at_ages, levels, ages, columns), select(files, train.part, chosen), "Comparing"
    )
    found = np.concatenate(parts)
    by_age = found[np.searchsorted(chosen, banded), :-1]
    at_end = found[np.searchsorted(chosen, marked), -1]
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
