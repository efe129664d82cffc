"""Fit a wear study's model, and read its results from it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from wearline.core.curve import ReliabilityCurve
from wearline.params.wear import WearStudy
from wearline.results.wear import WearDetails, WearSummary
from wearline.studies.findings import Context, Findings
from wearline.studies.wear import plots
from wearline.studies.wear.data import WearData
from wearline.studies.wear.units import unit_rows
from wearline.wear import FeatureModel, WearModel, fit_wear, mean_life, reliable_life
from wearline.wear.cautions import disagreement, extrapolation, unwatched_side
from wearline.wear.estimators import ESTIMATORS
from wearline.wear.families import FAMILIES
from wearline.wear.lives import first_inspection
from wearline.wear.model import in_series
from wearline.wear.scaled import Scaled, scale


def analyse(
    study: WearStudy, data: WearData, context: Context
) -> Findings[WearSummary, WearDetails, WearModel]:
    model = fit_wear(
        data.features,
        study.model,
        two_sided=study.two_sided,
        stress=data.stress,
        draws=study.draws,
        seed=study.seed,
    )
    length = float(f"{model.observed_until:.2g}")
    times, horizon = (
        study.times or [length * share for share in (0.25, 0.5, 1, 1.5, 2)],
        study.horizon or 10 * length,
    )
    # The curves that give lives, and that other studies link to, lie on a grid that params do not move.
    grid = model.grid()
    curves = [feature.curve(grid) for feature in model.features]
    asked = [feature.curve(np.union1d(grid[::8], [*times, horizon])) for feature in model.features]
    series, scaled = in_series(curves), [scale(feature, data.stress) for feature in data.features]

    features = {
        fitted.name: _feature(fitted, own, curve, study, times) | _lives(curve, exact, study, times)
        for fitted, own, curve, exact in zip(model.features, scaled, curves, asked, strict=True)
    }
    doubts = [sentence for feature in features.values() for sentence in feature["warnings"]]
    lives, never = _lives(series, in_series(asked), study, times), model.never_failing()
    answers = {"the reliability": max(times), "the median life": lives["median_life"]["value"]}
    answers |= {f"the life at reliability {row['level']:g}": row["value"] for row in lives["reliable_life"]}
    units = unit_rows(model, data, study)
    far = extrapolation(answers, [row["rul_median"] for row in units], model.observed_until)
    mean = asdict(
        mean_life(series if horizon <= grid[-1] else in_series(asked), horizon, study.confidence)
    ) | {
        "horizon": horizon,
        "infinite": never > 0,
    }
    endless = [
        f"The model leaves {100 * never:.2g} % of units never reaching a limit, so the true mean life is "
        f"infinite. Use the median, or the mean up to {horizon:g}."
    ] * (never > 1e-4)
    summary = {
        **lives,
        "mean_life": mean | {"never_failing": never},
        "limiting_feature": _limiting(model, curves, series, max(study.levels)),
        "next_inspection": {"risk": study.risk, "new_unit": first_inspection(series, study.risk)},
        "features": features,
        "units": units,
        "observed_until": model.observed_until,
        "confidence": study.confidence,
        "time_unit": study.time_unit,
        "stress": study.stress and study.stress.model_dump(exclude_none=True),
        "origin": study.origin,
        "warnings": [*context.notes, *doubts, *far, *endless],
    }
    details = plots.details(model, scaled, curves, series, times, study.confidence)
    details |= {"far": far, "endless": endless, "value_unit": study.value_unit}
    return Findings.of(summary, details, model, context.evidence(series, doubts))


def _lives(
    curve: ReliabilityCurve, asked: ReliabilityCurve, study: WearStudy, times: list[float]
) -> dict[str, Any]:
    return {
        "reliability": asked.rows(times, study.confidence),
        "reliable_life": [
            {"level": level} | asdict(reliable_life(curve, level, study.confidence)) for level in study.levels
        ],
        "median_life": asdict(reliable_life(curve, 0.5, study.confidence)),
    }


def _feature(
    fitted: FeatureModel, data: Scaled, curve: ReliabilityCurve, study: WearStudy, times: list[float]
) -> dict[str, Any]:
    parameters = fitted.parameters()
    likelihood = next(row.log_likelihood for row in fitted.candidates if row.model == fitted.model)
    if likelihood is not None:
        parameters["log_likelihood"] = likelihood
    if fitted.model == "wiener":
        parameters |= _pooled_wiener(data)
    return {
        "model": fitted.model,
        "family": fitted.estimate.family,
        "reason": fitted.reason,
        "parameters": parameters,
        "parameter_intervals": fitted.parameter_intervals(study.confidence),
        "limits": fitted.limits,
        "watched": fitted.watched,
        "unit_count": len(data.names),
        "reading_count": len(data.times),
        "comparison": [asdict(row) for row in fitted.candidates],
        "warnings": [
            *fitted.warnings,
            *unwatched_side(fitted, max(times)),
            *disagreement(fitted, data, curve),
        ],
    }


def _pooled_wiener(data: Scaled) -> dict[str, float]:
    """The textbook fit with one drift for all units, to show what the unit-to-unit drift adds."""
    common = ESTIMATORS["wiener_common"](data)
    described = FAMILIES["wiener"].describe(common.best, data.frame)
    likelihood = common.log_likelihood() - len(data.visits.later) * np.log(abs(data.frame.size))
    return {f"pooled_{key}": described[key].item() for key in ("drift", "sigma")} | {
        "pooled_log_likelihood": likelihood
    }


def _limiting(
    model: WearModel, curves: list[ReliabilityCurve], series: ReliabilityCurve, level: float
) -> str:
    """The feature most likely to have failed when the series falls to `level`."""
    time = min(reliable_life(series, level).value, series.times[-1])
    return model.features[int(np.argmax([curve.failure(time) for curve in curves]))].name
