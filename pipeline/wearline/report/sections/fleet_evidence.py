"""The charts that show why a unit's forecast is what it is."""

from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from wearline.report.blocks import Chart, Series
from wearline.report.formats import axis, percent
from wearline.results.common import Trace
from wearline.results.fleets import Fan, FleetBands, FleetSummary, SensorBand, UnitDetails, UnitEvidence

_BLUE, _ORANGE, _GREY = 0, 1, 7  # places in the palette
_FLATTENED = 3  # times the height of all else: failures that spread further are left off a chart


def build(summary: FleetSummary, details: UnitDetails) -> dict[str, Any]:
    """A sensor's band is stored once, and the script lays each unit's line over it."""
    unit = summary["time_unit"]
    bands = details["bands"]
    assert bands is not None
    return {
        "bands": {name: _band_chart(name, bands, summary) for name in bands["sensors"]},
        "evidence": [
            {
                "charts": [
                    _past_chart(each, unit),
                    _index_chart(each, summary["index"]["failure_level"], unit),
                    *([_density_chart(each, unit)] if each["density"][0] else []),
                ],
                "sensors": [_over_band(name, line, bands) for name, line in each["sensors"].items()],
            }
            for each in details["evidence"]
        ],
        "notes": {
            "forecast": "Each earlier forecast is by today's model, from only the readings up to that age. "
            "One that had always agreed with today's would follow the dashed line. Bands are 90 % intervals.",
            "sensors": _basis(summary, bands),
        },
    }


def _basis(summary: FleetSummary, bands: FleetBands) -> str:
    nearest = "" if summary["index"]["method"] == "linear" else " in the regression nearest to the index"
    sentences = [
        f"These lowered its health index most: each one's weight{nearest} times its change from a new "
        "unit's level. They show what has changed, not the cause, and the forecast draws on all sensors.",
        f"The grey band holds the middle 90 % of {bands['units']:,} training units, among those still "
        "running at each age. Orange dots show where units failed; extreme ones may lie off the chart.",
    ]
    if bands["corrected"]:
        sentences.append(
            "Readings are corrected for operating conditions, and given in standard deviations (SD) from a "
            "new unit's level."
        )
    if bands["window"] > 1:
        sentences.append(f"All are running means of {bands['window']:,} readings.")
    if (by_age := summary["validation"]["experts"].get("age_only")) and by_age["weight"] >= 0.5:
        sentences.insert(0, f"Age alone makes {percent(by_age['weight'])} of this fleet's forecasts.")
    return " ".join(sentences)


def _banded(name: str, fan: Fan, colour: int) -> Series:
    return Series(name, fan["time"], fan["median"], lower=fan["lower"], upper=fan["upper"], colour=colour)


def _past_chart(evidence: UnitEvidence, unit: str | None) -> Chart:
    past = evidence["past"]
    ages = past["time"]
    steady = [past["median"][-1] + ages[-1] - age for age in ages]
    medians = [
        None if cut_off and median >= upper else median
        for median, upper, cut_off in zip(past["median"], past["upper"], past["cut_off"], strict=True)
    ]
    band = Series("Median", ages, medians, lower=past["lower"], upper=past["upper"], colour=_BLUE)
    points = replace(band, style="points")  # a single forecast keeps its limits, as an error bar
    series = [band, replace(points, lower=None, upper=None)] if len(ages) > 1 else [points]
    if medians[-1] is not None:
        series.append(Series("Steady", ages, steady, "dashed", colour=_GREY))
    if any(past["cut_off"]):
        where, ends = (list(compress(values, past["cut_off"])) for values in (ages, past["upper"]))
        series.append(Series("Or longer", where, ends, "arrows", colour=_GREY))
    # The wide early intervals may run off the chart, or the recent ones could not be read.
    highest = max(*past["median"], steady[0])
    top = max(highest, past["upper"][-1], min(max(past["upper"]), 2 * highest))
    return Chart(
        "How its forecast has moved",
        axis("Age", unit),
        axis("Life left", unit),
        series,
        y_range=(0, 1.06 * top),
    )


def _index_chart(evidence: UnitEvidence, failure_level: float, unit: str | None) -> Chart:
    ages, index = evidence["index"]
    ahead = [_banded("Forecast", evidence["ahead"], _ORANGE)] if evidence["ahead"]["time"] else []
    return Chart(
        "Health index",
        axis("Age", unit),
        "Index (1 when new)",
        [Series("Measured", ages, index, "points"), *ahead],
        y_marks=[(failure_level, "typical at failure")],
    )


def _density_chart(evidence: UnitEvidence, unit: str | None) -> Chart:
    lives, density = evidence["density"]
    return Chart(
        "When it may fail" + (", as far as the record shows" if evidence["past"]["cut_off"][-1] else ""),
        axis("Life left", unit),
        "Probability density",
        [Series("Density", lives, density, lower=[0] * len(lives), upper=density, colour=_ORANGE)],
    )


def _band_chart(name: str, bands: FleetBands, summary: FleetSummary) -> Chart:
    band = bands["sensors"][name]
    ages, levels = band["failures"]
    return Chart(
        name,
        axis("Age", summary["time_unit"]),
        "SD from new" if bands["corrected"] else "Reading",
        [_banded("Fleet", band, _GREY), Series("Failed", ages, levels, "points", colour=_ORANGE)],
    )


def _over_band(name: str, line: list[Trace], bands: FleetBands) -> dict[str, Any]:
    """What one unit adds to a sensor's chart."""
    ages, levels = line
    band = bands["sensors"][name]
    if not ages:
        return {"name": name, "title": f"{name}: no usable reading", "series": []}
    return {
        "name": name,
        "title": f"{name}: {_standing(ages[-1], levels[-1], band)}",
        "series": [
            Series("Unit", ages, levels, colour=_BLUE),
            Series("Unit", ages[-1:], levels[-1:], "points", colour=_BLUE),
        ],
        "y_range": _range(levels, band),
    }


def _range(levels: Trace, band: SensorBand) -> tuple[float, float] | None:
    """None, unless a few extreme failures would flatten the unit's line and the band."""
    failures = [level for level in band["failures"][1] if level is not None]
    if not failures:
        return None
    shown = [level for level in levels if level is not None] + band["lower"] + band["upper"]
    shown += np.quantile(failures, [0.25, 0.75]).tolist()
    low = min(shown)
    high = max(shown)
    if not 0 < _FLATTENED * (high - low) < np.ptp(shown + failures):
        return None
    return low - 0.1 * (high - low), high + 0.3 * (high - low)


def _standing(age: Any, level: Any, band: SensorBand) -> str:
    """Where the last level lies against the band at that age."""
    if not band["time"] or not band["time"][0] <= age <= band["time"][-1]:
        return "no band at this age"
    lower, median, upper = (np.interp(age, band["time"], band[key]) for key in ("lower", "median", "upper"))
    if not lower <= level <= upper:
        return f"{'below' if level < lower else 'above'} the band"
    if (lower + median) / 2 <= level <= (median + upper) / 2:
        return "like the fleet"
    return f"{'low' if level < median else 'high'} in the band"
