"""Forecasts as the columns of rul.csv."""

from itertools import compress
from typing import Any

import numpy as np

from wearline.core.arrays import rounded
from wearline.params.fleets import Scoring
from wearline.rul.decisions import cheapest_age
from wearline.rul.distribution import Distributions
from wearline.rul.model import FleetModel, Forecast


def horizons_of(scoring: Scoring, model: FleetModel) -> list[float]:
    life = model.preprocessor.age.typical_life
    return sorted(set(scoring.horizons or [float(f"{share * life:.1g}") for share in (0.05, 0.15, 0.25)]))


def probability_column(horizon: float) -> str:
    return "p_fail_" + np.format_float_positional(horizon, trim="-")


def rul_columns(model: FleetModel, forecast: Forecast, scoring: Scoring) -> dict[str, Any]:
    """The columns of rul.csv. Replacement times are ages, like `time`."""
    remaining = forecast.remaining
    age = forecast.age
    horizons = horizons_of(scoring, model)
    figures = {
        "rul_mean": remaining.mean(),
        "rul_median": remaining.quantile(0.5),
        "rul_q05": remaining.quantile(0.05),
        "rul_q95": remaining.quantile(0.95),
        **{probability_column(horizon): remaining.failure(horizon) for horizon in horizons},
    }
    if scoring.rul_cap:
        figures["rul_capped"] = remaining.mean(scoring.rul_cap)
    figures["replace_by"] = age + remaining.quantile(scoring.risk)
    if costs := scoring.costs:
        by_age = model.preprocessor.age
        figures["cheapest_replacement"] = cheapest_age(remaining, age, by_age, costs.planned, costs.unplanned)
    figures["health_index"] = forecast.health
    return {
        "unit": forecast.units,
        "time": [int(value) if value.is_integer() else value for value in age.tolist()],
        **{name: rounded(values, 7) for name, values in figures.items()},
        "fault_mode": forecast.fault_mode,
        "fault_mode_probability": rounded(forecast.fault_mode_probability, 3),
        "drivers": ["; ".join(names) for names in forecast.drivers],
        "flags": ["; ".join(names) for names in forecast.flags],
        "lower_bounds": _lower_bounds(remaining, scoring.risk),
    }


def _lower_bounds(remaining: Distributions, risk: float) -> list[str]:
    """For each unit, the columns whose figure is cut off, and so means "at least"."""
    levels = {"rul_mean": 0.95, "rul_median": 0.5, "rul_q05": 0.05, "rul_q95": 0.95, "replace_by": risk}
    cut_off = np.array([remaining.quantile(level) >= remaining.limit for level in levels.values()]).T
    return ["; ".join(compress(levels, row)) for row in cut_off.tolist()]
