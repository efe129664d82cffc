"""A fleet's reliability by its degradation models, against what its failure times alone say."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np

from wearline.core.errors import InputError
from wearline.health.lives import Lives
from wearline.life.weibull import fit_weibull, fit_weibull3
from wearline.results.fleets import MeanVariance
from wearline.rul.fleet_curve import MOST_GAP, gap, observed_survival
from wearline.rul.model import FleetModel
from wearline.rul.record import TrainingRecord
from wearline.studies.evidence import Evidence

_MOST_STEPS = 300


def compare(
    model: FleetModel, record: TrainingRecord, evidence: Evidence, lives: Lives
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its part of the summary, and its plot data."""
    curve, observed = evidence.curve, observed_survival(lives)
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
    details |= {name: each.rows(grid) for name, each in evidence.curves.items() if name != "path"}
    table_times = np.unique(
        [float(f"{share * model.experts.age.typical_life:.2g}") for share in (0.5, 0.75, 1, 1.25)]
    )
    summary: dict[str, Any] = {
        "reliability": curve.rows(table_times),
        "reliability_model": record.curve_source,
        "curves": list(evidence.curves),
        "curves_left_out": record.curves_left_out,
    }
    if by_spread := record.mean_variance:
        stated = asdict(by_spread) | {"until": by_spread.times[-1]}
        summary["mean_variance"] = {key: stated[key] for key in MeanVariance.__annotations__}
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
