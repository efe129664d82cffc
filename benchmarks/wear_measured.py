"""Forecasts by `auto` on measured degradation that is cut short, beside each unit's own straight line.

Where few units reach the stated limit, each is asked when it will reach the level of its last reading.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.measure import Row, reference_data
from wearline.wear import Feature, WearModel, fit_wear, remaining_lives
from wearline.wear.readings import only
from wearline.wear.screening import spikes

_SHARES = (0.35, 0.5, 0.7)  # of each history that is kept


@dataclass(frozen=True)
class Set:
    """Its columns are unit, time and value, unless named. Each level of `by` is a study of its own."""

    file: str
    limit: float
    rising: bool = True
    start: float | None = None
    by: str | None = None
    columns: tuple[str, ...] = ()
    ages: tuple[float, ...] = ()  # to cut at, where all units reach the limit


SETS = {
    "Virkler's cracks": Set("degradation/virkler", 25, ages=(100, 140)),
    "CALCE cells": Set("degradation/calce_cs2", 0.88, rising=False, ages=(300,)),
    "GaAs lasers": Set("degradation/gaas_laser", 10),
    "Alloy A cracks": Set("degradation/alloy_a_crack", 1.6),
    "metal wear": Set("degradation/metal_wear", 50, by="load_g"),
    "carbon-film resistors": Set("degradation/carbon_film_resistor", 5, start=0, by="celsius"),
    "cylinder liners": Set("degradation/cylinder_liner_wear", 4, start=0),
    "NASA cells": Set("run_to_failure/nasa_battery_capacity", 1.4, rising=False),
    "milling tools": Set("run_to_failure/nasa_milling_wear", 0.6, columns=("unit", "time", "flank_wear_mm")),
}


def _histories(own: Set) -> Iterator[Feature]:
    table = pd.read_csv(reference_data() / f"{own.file}.csv")
    for _, part in table.groupby(own.by) if own.by else [(None, table)]:
        rows = (
            part[list(own.columns or part.columns[:3])].dropna().set_axis(["unit", "time", "value"], axis=1)
        )
        if own.start is not None:
            rows = pd.concat([rows, rows.drop_duplicates("unit").assign(time=0.0, value=own.start)])
        units, times, values = rows.sort_values(["unit", "time"]).to_numpy().T
        side = {"upper" if own.rising else "lower": own.limit}
        yield Feature("wear", units.astype(str), times.astype(float), values.astype(float), **side)


def _line(unit: Feature, level: float, sign: int) -> list[float]:
    """The 5 %, 50 % and 95 % points of the time left on the unit's own line, by the doubt in its slope."""
    if len(unit.times) < 2:
        return [np.nan] * 3
    fit = stats.linregress(unit.times, unit.values)
    half = fit.stderr * stats.t.ppf(0.95, max(len(unit.times) - 2, 1))
    slopes = np.maximum(sign * fit.slope + half * np.array([1, 0, -1]), 1e-12)
    middle = unit.times.mean()
    return list(np.maximum(middle + sign * (level - unit.values.mean()) / slopes - unit.times[-1], 0))


def forecasts(own: Set, cut: float) -> np.ndarray:
    """For each unit, its true time left, then the 5, 50 and 95 % points of `auto` and of its own line."""
    found, sign = [], 1 if own.rising else -1
    for whole in _histories(own):
        ends = pd.Series(whole.times).groupby(whole.units).transform("max").to_numpy()
        early = only(whole, whole.times <= (cut if own.ages else cut * ends))
        early, whole = only(early, ~spikes(early)), only(whole, ~spikes(whole))
        fitted = fit_wear([early]).features[0]
        for name in np.unique(early.units):
            seen, full = only(early, early.units == name), only(whole, whole.units == name)
            level = own.limit if own.ages else full.values[-1]
            if (row := np.argmax(sign * full.values >= sign * level)) < len(seen.times):
                continue
            pair = slice(row - 1, row + 1)
            left = np.interp(sign * level, sign * full.values[pair], full.times[pair]) - seen.times[-1]
            model = WearModel([replace(fitted, limits=dict.fromkeys(fitted.limits, level))])
            found.append([left, *remaining_lives(model, [seen]).quantiles[:, 0], *_line(seen, level, sign)])
    return np.array(found)


def scores(left: np.ndarray, points: np.ndarray) -> tuple[float, float, float, float]:
    """The shares inside the range and before it, and the median width and error over the true time left."""
    known = ~np.isnan(points[:, 1])
    (low, middle, high), left = points[known].T, left[known]
    width, error = np.median((high - low) / left), np.median(np.abs(middle - left) / left)
    return np.mean((low <= left) & (left <= high)), np.mean(left < low), width, error


def measure() -> Iterator[Row]:
    for name, own in SETS.items():
        for cut in own.ages or _SHARES:
            found = forecasts(own, cut)
            inside, early, width, error = scores(found[:, 0], found[:, 1:4])
            line = scores(found[:, 0], found[:, 4:])
            detail = (
                f"{len(found)} units; {100 * early:.0f} % early, width {width:.2g}, "
                f"error {100 * error:.0f} %; own line: {100 * line[0]:.0f} % inside, "
                f"error {100 * line[3]:.0f} %"
            )
            where = f"{cut:g}" if own.ages else f"{100 * cut:.0f} %"
            yield Row(f"5–95 % range holds: {name}, cut at {where}", 100 * inside, "%", 80, detail=detail)
