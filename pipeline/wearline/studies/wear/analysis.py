"""Fit a wear study's model, and read its results from it."""

import sys
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from wearline.core.curve import ReliabilityCurve
from wearline.core.notices import significant, texts
from wearline.params.wear import WearStudy
from wearline.partitions.progress import track
from wearline.results.wear import WearDetails, WearSummary
from wearline.studies.findings import Context, Findings
from wearline.studies.wear import plots
from wearline.studies.wear.backtest import assumed_forms, backtest_summary
from wearline.studies.wear.data import WearData
from wearline.studies.wear.units import rul_columns, unit_rows
from wearline.wear import FeatureModel, WearModel, fit_wear, mean_life, reliable_life
from wearline.wear.cautions import extrapolation, infinite_mean, unwatched_side
from wearline.wear.estimators import ESTIMATORS
from wearline.wear.lives import first_inspection
from wearline.wear.model import Fit, describe, in_series
from wearline.wear.scaled import Scaled, scale
from wearline.wear.selection import log_likelihood

_LONG_FIT = 50_000  # readings, from which a log tells of progress too


def analyse(
    study: WearStudy, data: WearData, context: Context
) -> Findings[WearSummary, WearDetails, WearModel]:
    progress = _logged if sum(len(feature.times) for feature in data.features) >= _LONG_FIT else track
    options = study.model_dump(include={"two_sided", "draws", "seed", "transform"})
    model = fit_wear(data.features, study.model, stress=data.stress, progress=progress, **options)
    length = significant(model.observed_until)
    times = study.times or [length * share for share in (0.25, 0.5, 1, 1.5, 2)]
    horizon = study.horizon or 10 * length
    # The curves that give lives, and that other studies link to, lie on a grid that params do not move.
    grid, scaled = model.grid(), [scale(feature, data.stress) for feature in data.features]
    curves = [feature.curve(grid) for feature in model.features]
    asked = [feature.curve(np.union1d(grid[::8], [*times, horizon])) for feature in model.features]
    series, asked_series = in_series(curves), in_series(asked)

    cautions = [[*fitted.notices, *unwatched_side(fitted, max(times))] for fitted in model.features]
    features = {
        fitted.name: _feature(fitted, own, study)
        | _lives(curve, exact, study, times)
        | {"warnings": texts(said)}
        for fitted, own, curve, exact, said in zip(
            model.features, scaled, curves, asked, cautions, strict=True
        )
    }
    doubts = [notice for said in cautions for notice in said]
    lives, never = _lives(series, asked_series, study, times), model.never_failing()
    answers = {"the median life": lives["median_life"]["value"]}
    answers |= {f"the life at reliability {row['level']:g}": row["value"] for row in lives["reliable_life"]}
    answers = {"the reliability": max(times)} | {name: significant(life) for name, life in answers.items()}
    units = unit_rows(model, data, study, progress)
    mean = mean_life(series if horizon <= grid[-1] else asked_series, horizon, study.confidence)
    far = extrapolation(answers, [row["rul_median"] for row in units], model.observed_until)
    first = [notice for notice in doubts if notice.rank == "critical"]
    notices = [
        *first,
        *context.notices,
        *doubts,
        *assumed_forms(model.features),
        *far,
        *infinite_mean(never, horizon),
    ]
    summary: Any = {
        **lives,
        "mean_life": asdict(mean) | {"horizon": horizon, "infinite": never > 0, "never_failing": never},
        "limiting_feature": _limiting(model, curves, series, max(study.levels)),
        "next_inspection": {"risk": study.risk, "new_unit": first_inspection(series, study.risk)},
        "features": features,
        "units": units,
        "observed_until": model.observed_until,
        "confidence": study.confidence,
        "stress": study.stress and study.stress.model_dump(exclude_none=True),
        **context.labels(notices),
    }
    details: Any = plots.details(model, scaled, curves, series, times, study.confidence)
    details["value_unit"] = study.value_unit
    findings: Findings[WearSummary, WearDetails, WearModel] = Findings(
        summary, details, model, context.evidence(series, doubts)
    )
    return replace(findings, units=rul_columns(findings.summary["units"], study))


def _logged(items: Iterable[Any], count: int, description: str) -> Iterable[Any]:
    if count and not sys.stderr.isatty():
        print(f"{description} ({count} steps)", file=sys.stderr, flush=True)
    return track(items, count, description)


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


def _feature(fitted: FeatureModel, data: Scaled, study: WearStudy) -> dict[str, Any]:
    parameters, best = fitted.parameters(), fitted.estimate
    power = best.frame and best.frame.power
    rows = (row for row in fitted.candidates if (row.model, row.family) == (best.model, best.family))
    likelihood = min(rows, key=lambda row: row.transform != power).log_likelihood
    if likelihood is not None:
        parameters["log_likelihood"] = likelihood
    if fitted.model == "wiener":
        parameters |= _pooled_wiener(data.into(best.frame or fitted.frame))
    return {
        "model": fitted.model,
        "family": best.family,
        "transform": power,
        "reason": fitted.reason,
        "backtest": backtest_summary(fitted),
        "parameters": parameters,
        "parameter_intervals": fitted.parameter_intervals(study.confidence),
        "limits": fitted.limits,
        "watched": fitted.watched,
        "unit_count": len(data.names),
        "reading_count": len(data.times),
        "comparison": [asdict(row) for row in fitted.candidates],
    }


def _pooled_wiener(data: Scaled) -> dict[str, float]:
    """The textbook fit with one drift for all units, to show what the unit-to-unit drift adds."""
    common = ESTIMATORS["wiener_common"](data)
    described = describe(Fit("wiener_common", common.family, common.best), data.frame)
    pooled = {f"pooled_{key}": described[key].item() for key in ("drift", "sigma")}
    return pooled | {"pooled_log_likelihood": log_likelihood(common)}


def _limiting(
    model: WearModel, curves: list[ReliabilityCurve], series: ReliabilityCurve, level: float
) -> str:
    """The feature most likely to have failed when the series falls to `level`."""
    time = min(reliable_life(series, level).value, series.times[-1])
    return model.features[int(np.argmax([curve.failure(time) for curve in curves]))].name
