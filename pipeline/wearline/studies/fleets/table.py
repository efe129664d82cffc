"""Forecasts as the columns of rul.csv, and the units among them that are at risk."""

from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Self

import numpy as np

from wearline.core.arrays import Flags, Floats, rounded
from wearline.core.calendar import Pace, date_text
from wearline.params.fleets import Scoring
from wearline.results.fleets import Alerts
from wearline.rul.decisions import cheapest_age
from wearline.rul.distribution import Distributions
from wearline.rul.model import FleetModel, Forecast
from wearline.storage.models import model_id
from wearline.studies.fleets.schedule import Schedule


@dataclass(frozen=True)
class Outlook:
    """The forecasts of the units in service, with their calendar if they have dates."""

    forecast: Forecast
    model_id: str
    typical_life: float
    schedule: Schedule | None
    pace: Pace | None

    @classmethod
    def of(cls, model: FleetModel, forecast: Forecast, schedule: Schedule | None, pace: Pace | None) -> Self:
        if schedule is None:
            pace = None
        else:
            pace = pace or Pace.unknown(0)
            silent = schedule.silent(pace, schedule.as_of)
            flags = [[*own, "silent"] if on else own for own, on in zip(forecast.flags, silent, strict=True)]
            forecast = replace(forecast, flags=flags)
        return cls(forecast, model_id(model), model.preprocessor.age.typical_life, schedule, pace)

    @property
    def as_of(self) -> str | None:
        return date_text(self.schedule.as_of) if self.schedule else None

    @property
    def silent(self) -> Flags:
        return np.array(["silent" in flags for flags in self.forecast.flags], bool)

    def horizons(self, scoring: Scoring) -> list[float]:
        usual = [float(f"{share * self.typical_life:.1g}") for share in (0.05, 0.15, 0.25)]
        return sorted(set(scoring.horizons or usual))

    def chances_in_days(self) -> dict[float, Floats]:
        """Of failing within each horizon after `as_of`. Empty without dates."""
        schedule = self.schedule
        if not (schedule and self.pace):
            return {}
        return {
            days: schedule.chance_by(
                schedule.as_of + days, self.forecast.remaining, self.forecast.age, self.pace
            )
            for days in schedule.horizons
        }

    def due_dates(self, ages: Floats) -> list[str]:
        """When each unit reaches its age: the day, or the minute where reviews are less than a day apart."""
        assert self.schedule
        assert self.pace
        parts = 1 if self.schedule.review_every >= 1 else 24 * 60
        dates = self.pace.dates_at(ages, self.schedule.rates(self.pace))
        return [date_text(day) for day in np.floor(dates * parts) / parts]


def probability_column(horizon: float, unit: str = "") -> str:
    return "p_fail_" + np.format_float_positional(horizon, trim="-") + unit


def rul_columns(model: FleetModel, outlook: Outlook, scoring: Scoring) -> dict[str, Any]:
    """The columns of rul.csv. Replacement times are ages, like `time`."""
    forecast = outlook.forecast
    remaining = forecast.remaining
    age = forecast.age
    figures = {
        "rul_mean": remaining.mean(),
        "rul_median": remaining.quantile(0.5),
        "rul_q05": remaining.quantile(0.05),
        "rul_q95": remaining.quantile(0.95),
        **{probability_column(horizon): remaining.failure(horizon) for horizon in outlook.horizons(scoring)},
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
        **_calendar_columns(outlook, figures),
        "model_id": [outlook.model_id] * len(age),
    }


def _calendar_columns(outlook: Outlook, figures: dict[str, Floats]) -> dict[str, Any]:
    if not (outlook.schedule and outlook.pace):
        return {}
    ages = [name for name in ("replace_by", "cheapest_replacement") if name in figures]
    return {
        "last_read": [date_text(day) for day in outlook.pace.last_read],
        "usage": rounded(outlook.schedule.rates(outlook.pace), 4),
        **{f"{name}_date": outlook.due_dates(figures[name]) for name in ages},
        **{
            probability_column(days, "d"): rounded(each, 7)
            for days, each in outlook.chances_in_days().items()
        },
        "as_of": [outlook.as_of] * len(outlook.forecast.units),
    }


def _lower_bounds(remaining: Distributions, risk: float) -> list[str]:
    """For each unit, the columns whose figure is cut off, and so means "at least"."""
    levels = {"rul_mean": 0.95, "rul_median": 0.5, "rul_q05": 0.05, "rul_q95": 0.95, "replace_by": risk}
    cut_off = np.array([remaining.quantile(level) >= remaining.limit for level in levels.values()]).T
    return ["; ".join(compress(levels, row)) for row in cut_off.tolist()]


def alerts_of(outlook: Outlook, columns: dict[str, Any], scoring: Scoring) -> Alerts:
    """The rows of the units whose chance of failing within the nearest horizon exceeds the accepted risk."""
    nearest = probability_column(outlook.horizons(scoring)[0])
    if outlook.schedule:
        nearest = probability_column(outlook.schedule.horizons[0], "d")
    chance = np.array(columns[nearest], float)
    silent = outlook.silent
    shown = [
        name
        for name in ("unit", nearest, "replace_by", "replace_by_date", "last_read", "flags")
        if name in columns
    ]

    def rows(chosen: Flags) -> list[dict[str, Any]]:
        order = [unit for unit in np.argsort(-chance, kind="stable") if chosen[unit]]
        return [{name: columns[name][unit] for name in shown} for unit in order]

    return {
        "model_id": outlook.model_id,
        "as_of": outlook.as_of,
        "risk": scoring.risk,
        "column": nearest,
        "at_risk": rows((chance > scoring.risk) & ~silent),
        "silent": rows(silent),
    }
