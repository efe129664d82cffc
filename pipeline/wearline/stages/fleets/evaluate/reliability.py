"""A fleet's reliability by its degradation models, against what its failure times alone say."""

from contextlib import suppress
from typing import Any

import numpy as np

from wearline.core.errors import InputError
from wearline.degradation.mean_variance import mean_variance_curve
from wearline.life.nonparametric import kaplan_meier
from wearline.life.weibull import fit_weibull, fit_weibull3
from wearline.params.fleets import FleetStudy
from wearline.rul.baselines import index_sections
from wearline.rul.model import FleetModel
from wearline.rul.record import TrainingRecord
from wearline.stages.common.evidence import Evidence
from wearline.stages.common.job import Job
from wearline.stages.fleets.shared.partitions import Catalogue
from wearline.storage.models import load_model

_MOST_STEPS = 300


def compare(
    job: Job, study: FleetStudy, model: FleetModel, record: TrainingRecord, catalogue: Catalogue
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Its part of the summary, and its plot data."""
    curve = load_model(job.models / "curve.json", Evidence).curve
    lives, failed = catalogue.ages[catalogue.ages > 0], catalogue.failed[catalogue.ages > 0]
    grid = np.linspace(0, 1.1 * lives.max(), 100)
    sections = index_sections(record.index, record.failed, model.experts.index_profile[-1])
    by_spread = mean_variance_curve(**sections, family=study.family, grid=grid, seed=study.seed)
    observed = kaplan_meier(lives, failed)
    steps = np.unique(np.linspace(0, len(observed.times) - 1, _MOST_STEPS).round().astype(int))
    columns = {
        "time": observed.times,
        "value": observed.reliability,
        "lower": observed.lower,
        "upper": observed.upper,
    }
    modelled = curve.reliability(observed.times)
    details = {
        "path": curve.rows(grid),
        "mean_variance": by_spread.rows(grid),
        "kaplan_meier": [{key: column[step] for key, column in columns.items()} for step in steps],
        "gap": np.maximum(modelled - observed.upper, observed.lower - modelled).max(),
    }
    table_times = np.unique(
        [float(f"{share * model.experts.paths.typical_life:.2g}") for share in (0.5, 0.75, 1, 1.25)]
    )
    summary: dict[str, Any] = {"reliability": curve.rows(table_times)}
    for name, method in (("weibull", fit_weibull), ("weibull3", fit_weibull3)):
        with suppress(InputError):  # too few distinct failure times; the report then says so
            fit = method(lives, failed)
            summary[name] = {"shape": fit.shape, "scale": fit.scale, "location": fit.location}
            details[name] = fit.reliability(grid)
    return summary, details


def warnings(details: dict[str, Any]) -> list[str]:
    if details["gap"] <= 0.1:
        return []
    return [
        f"The path model's fleet reliability lies up to {details['gap']:.2f} outside the Kaplan–Meier band. "
        "Prefer Kaplan–Meier where it has failures, and be wary of linking another study to this fleet."
    ]
