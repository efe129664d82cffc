"""A fleet's reliability by its degradation models, against what its failure times alone say."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict

import numpy as np

from wearline.core.errors import InputError
from wearline.core.notices import Notice, significant, warning
from wearline.degradation.mean_variance_model import MeanVarianceModel
from wearline.health.lives import Lives
from wearline.life.weibull import fit_weibull, fit_weibull3
from wearline.results.common import CurvePoint
from wearline.results.fleets import FleetReliability, MeanVariance, ReliabilityPlots
from wearline.rul.fleet_curve import MOST_GAP, gap, observed_survival
from wearline.rul.model import FleetModel
from wearline.rul.record import TrainingRecord
from wearline.studies.evidence import Evidence

_MOST_STEPS = 300


def compare(
    model: FleetModel, record: TrainingRecord, evidence: Evidence, lives: Lives
) -> tuple[FleetReliability, ReliabilityPlots]:
    curve = evidence.curve
    observed = observed_survival(lives)
    grid = np.linspace(0, 1.1 * lives.ages.max(), 100)
    steps = np.unique(np.linspace(0, len(observed.times) - 1, _MOST_STEPS).round().astype(int))
    plots: ReliabilityPlots = {
        "curve": curve.rows(grid),
        "kaplan_meier": [
            CurvePoint(
                time=observed.times[at],
                value=observed.reliability[at],
                lower=observed.lower[at],
                upper=observed.upper[at],
            )
            for at in steps.tolist()
        ],
        "gap": gap(curve, observed),
    }
    for name in ("index", "mean_variance"):
        if name in evidence.curves:
            plots[name] = evidence.curves[name].rows(grid)
    life = model.preprocessor.age.typical_life
    summary: FleetReliability = {
        "reliability": curve.rows(np.unique([significant(share * life) for share in (0.5, 0.75, 1, 1.25)])),
        "reliability_model": record.curve_source,
        "curves": list(evidence.curves),
        "curves_left_out": record.curves_left_out,
    }
    if record.mean_variance:
        summary["mean_variance"] = _polynomials(record.mean_variance)
    for key in ("weibull", "weibull3"):
        method = fit_weibull if key == "weibull" else fit_weibull3
        with suppress(InputError):  # too few distinct failure times; the report then says so
            fit = method(lives.ages, lives.failed & (lives.ages > 0), entry=lives.entries)
            summary[key] = {"shape": fit.shape, "scale": fit.scale, "location": fit.location}
            plots[key] = fit.reliability(grid).tolist()
    return summary, plots


def _polynomials(model: MeanVarianceModel) -> MeanVariance:
    stated = asdict(model)
    return {
        "family": model.family,
        "threshold": model.threshold,
        "origin": model.origin,
        "until": model.times[-1],
        "mean": stated["mean"],
        "variance": stated["variance"],
    }


def notices(plots: ReliabilityPlots) -> Iterator[Notice]:
    if plots["gap"] > MOST_GAP:
        yield warning(
            "curve_leaves_band",
            "The fleet's reliability curve leaves the Kaplan–Meier band. Prefer Kaplan–Meier where it has "
            "failures, and be wary of linking another study to this fleet.",
        )
