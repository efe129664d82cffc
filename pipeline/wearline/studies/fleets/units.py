"""The decision: which units are likely to fail, how many, and when to replace them."""

from collections import Counter
from typing import Any

import numpy as np

from wearline.core.arrays import Floats
from wearline.params.fleets import FleetStudy
from wearline.rul.decisions import expected_failures
from wearline.rul.distribution import LEVELS, Distributions
from wearline.rul.flags import MEANINGS
from wearline.rul.model import FleetModel
from wearline.studies.fleets.forecasting import InService
from wearline.studies.fleets.table import probability_column, rounded, rul_columns

_TABLE_UNITS = 50_000  # keeps the page small enough to open
_NAMED_UNITS = 5


def decide(
    study: FleetStudy, model: FleetModel, in_service: InService, horizons: list[float]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The fleet's figures for the summary, and the report's table with its units' plot data."""
    forecast, order = in_service.forecast, in_service.order
    outlook = []
    for horizon in horizons if len(order) else ():
        chance = forecast.remaining.failure(horizon)
        expected, lower, upper = expected_failures(chance, model.experts.age.failures, study.seed)
        likeliest = order[np.argsort(-chance[order], kind="stable")[:_NAMED_UNITS]]
        outlook.append(
            {
                "horizon": horizon,
                "expected": expected,
                "lower": lower,
                "upper": upper,
                "units_at_risk": np.sum(chance > study.risk),
                "likeliest": [{"unit": forecast.units[unit], "p_fail": chance[unit]} for unit in likeliest],
            }
        )
    summary = {
        "in_service": len(order),
        "risk": study.risk,
        "expected_failures": outlook,
        "cut_off_units": np.sum(forecast.remaining.quantile(0.95) >= forecast.remaining.limit),
        "flagged_units": sum(map(bool, forecast.flags)),
        "flags": dict(Counter(flag for flags in forecast.flags for flag in flags).most_common()),
    }
    columns = rul_columns(model, forecast, study)
    details = {
        "table": {name: [values[unit] for unit in order[:_TABLE_UNITS]] for name, values in columns.items()},
        "probability_columns": [probability_column(horizon) for horizon in horizons],
        "flag_meanings": MEANINGS,
        "forecasts": [
            _drawing(
                model,
                Distributions(forecast.remaining.quantiles[[unit]]),
                forecast.age[unit],
                forecast.health[unit],
                trace,
            )
            for unit, trace in zip(order, in_service.traces, strict=False)
        ],
    }
    return summary, details


def warnings(summary: dict[str, Any]) -> list[str]:
    found, fleet = [], f"of {summary['in_service']:,} units in service"
    if summary["flagged_units"]:
        counts = ", ".join(f"{count:,} {flag}" for flag, count in summary["flags"].items())
        found.append(
            f"Flags on {summary['flagged_units']:,} {fleet} ({counts}). A unit unlike the training units "
            "gets a wider interval, but the validation does not vouch for a flagged unit's forecast."
        )
    if summary["cut_off_units"]:
        found.append(
            f"{summary['cut_off_units']:,} {fleet} may last longer than the fleet's record can show. Their "
            "long lives are given as lower bounds, which the column `lower_bounds` of rul.csv names."
        )
    return found


def _drawing(
    model: FleetModel, remaining: Distributions, age: float, health: float, trace: list[list[float]]
) -> dict[str, Any]:
    """A unit's index so far, the fan to failure that its distribution implies, and its density."""
    profile = model.experts.index_profile
    fractions, floor = np.linspace(0, 1, len(profile)), profile[-1]
    lives = age + np.array([remaining.quantile(level)[0] for level in (0.05, 0.5, 0.95)]) + 1e-9
    ahead = np.unique(np.r_[np.linspace(age, lives[-1], 20), lives])
    now = max(health if np.isfinite(health) else np.interp(age / lives[1], fractions, profile), floor)

    def path(life: float) -> Floats:
        left = np.interp(ahead / life, fractions, profile) - floor
        return floor + (now - floor) * left / max(left[0], 1e-9)

    lower, median, upper = np.sort([path(life) for life in lives], axis=0)
    points = remaining.quantiles[0, 10:71:2]  # from 0.1 % to 99.9 %
    mass = np.diff(LEVELS[10:71:2])
    wide = np.diff(points) > 0
    drawing = {
        "time": np.array(trace[0]),
        "index": np.array(trace[1]),
        "ahead": ahead,
        "lower": lower,
        "median": median,
        "upper": upper,
        "remaining": ((points[1:] + points[:-1]) / 2)[wide],
        "density": mass[wide] / np.diff(points)[wide],
    }
    return {name: rounded(values, 6 if name in ("time", "ahead") else 3) for name, values in drawing.items()}
