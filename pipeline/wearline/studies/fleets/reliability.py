"""A fleet's reliability by its degradation models, against what its failure times alone say."""

from contextlib import suppress
from typing import Any

import numpy as np

from wearline.core.curve import ReliabilityCurve
from wearline.core.errors import InputError
from wearline.degradation.mean_variance import mean_variance_curve
from wearline.health.lives import Lives
from wearline.life.weibull import fit_weibull, fit_weibull3
from wearline.params.fleets import FleetStudy
from wearline.rul.baselines import index_sections
from wearline.rul.fleet_curve import MOST_GAP, gap, observed_survival
from wearline.rul.model import FleetModel
from wearline.rul.record import TrainingRecord

_MOST_STEPS = 300


def compare(
    study: FleetStudy, model: FleetModel, record: TrainingRecord, curve: ReliabilityCurve, lives: Lives
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its part of the summary, and its plot data."""
    observed = observed_survival(lives)
    grid = np.linspace(0, 1.1 * lives.ages.max(), 100)
    steps = np.unique(np.linspace(0, len(observed.times) - 1, _MOST_STEPS).round().astype(int))
    columns = {
        "time": observed.times,
        "value": observed.reliability,
        "lower": observed.lower,
        "upper": observed.upper,
    }
    details: dict[str, Any] = {
        "curve": curve.rows(grid),
        "kaplan_meier": [{key: column[step] for key, column in columns.items()} for step in steps],
        "gap": gap(curve, observed),
    }
    with suppress(InputError):  # the histories hardly overlap in age
        sections = index_sections(record.index, record.failed, model.experts.index_profile[-1])
        by_spread = mean_variance_curve(**sections, family=study.family, grid=grid, seed=study.seed)
        details["mean_variance"] = by_spread.rows(grid)
    table_times = np.unique(
        [float(f"{share * model.experts.age.typical_life:.2g}") for share in (0.5, 0.75, 1, 1.25)]
    )
    summary: dict[str, Any] = {
        "reliability": curve.rows(table_times),
        "reliability_model": record.curve_source,
    }
    for name, method in (("weibull", fit_weibull), ("weibull3", fit_weibull3)):
        with suppress(InputError):  # too few distinct failure times; the report then says so
            fit = method(lives.ages, lives.failed & (lives.ages > 0), entry=lives.entries)
            summary[name] = {"shape": fit.shape, "scale": fit.scale, "location": fit.location}
            details[name] = fit.reliability(grid)
    return summary, details


def warnings(details: dict[str, Any]) -> list[str]:
    if details["gap"] <= MOST_GAP:
        return []
    return [
        "The fleet's reliability curve leaves the Kaplan–Meier band. Prefer Kaplan–Meier where it has "
        "failures, and be wary of linking another study to this fleet."
    ]
