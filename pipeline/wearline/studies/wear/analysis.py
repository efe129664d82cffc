"""Fit a wear study's model, and read its results from it."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from wearline.core.curve import ReliabilityCurve
from wearline.core.notices import Notice, significant, texts
from wearline.params.wear import WearStudy
from wearline.partitions.runner import track
from wearline.results.common import Figure
from wearline.results.wear import (
    BacktestSummary,
    ComparedModel,
    FeatureSummary,
    WearDetails,
    WearLives,
    WearSummary,
)
from wearline.studies.findings import Context, Findings
from wearline.studies.wear.data import WearData
from wearline.studies.wear.plots import chart_times, curve_points, feature_plots
from wearline.studies.wear.units import rul_columns, unit_rows
from wearline.wear import FeatureModel, Life, WearModel, cautions, fit_wear, mean_life, reliable_life
from wearline.wear.diagnostics import fit_statistics
from wearline.wear.lives import first_inspection, weakest
from wearline.wear.model import in_series
from wearline.wear.scaled import Scaled, scale
from wearline.wear.selection import Candidate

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
    grid = model.grid()
    curves = [feature.curve(grid) for feature in model.features]
    asked = [feature.curve(np.union1d(grid[::8], [*times, horizon])) for feature in model.features]
    series = in_series(curves)
    asked_series = in_series(asked)
    shown = chart_times(series, times)

    details: WearDetails = {
        "curve": curve_points(series, shown, study.confidence),
        "features": {},
        "value_unit": study.value_unit,
    }
    features = {}
    of_features = []
    for fitted, feature, curve, exact in zip(model.features, data.features, curves, asked, strict=True):
        scaled = scale(feature, data.stress)
        own = [*fitted.notices, *cautions.unwatched_side(fitted, max(times))]
        of_features += own
        features[fitted.name] = _feature(fitted, scaled, _lives(curve, exact, study, times), own, study)
        points = curve_points(curve, shown, study.confidence)
        details["features"][fitted.name] = feature_plots(fitted, scaled, points)

    units = unit_rows(model, data, study, progress)
    never = model.never_failing()
    mean = mean_life(series if horizon <= grid[-1] else asked_series, horizon, study.confidence)
    notices = [
        *(notice for notice in of_features if notice.rank == "critical"),
        *context.notices,
        *of_features,
        *cautions.assumed_forms(model.features),
        *cautions.extrapolation(series, max(times), study.levels, [row["rul_median"] for row in units]),
        *cautions.infinite_mean(never, horizon),
    ]
    summary: WearSummary = {
        **_lives(series, asked_series, study, times),
        "mean_life": {**_figure(mean), "horizon": horizon, "infinite": never > 0, "never_failing": never},
        "limiting_feature": model.features[weakest(curves, series, max(study.levels))].name,
        "next_inspection": {"risk": study.risk, "new_unit": first_inspection(series, study.risk)},
        "features": features,
        "units": units,
        "observed_until": model.observed_until,
        "confidence": study.confidence,
        "stress": study.stress.model_dump(exclude_none=True) if study.stress else None,
        **context.labels(notices),
    }
    return Findings(summary, details, model, context.evidence(series, of_features), rul_columns(units, study))


def _logged(items: Iterable[Any], count: int, description: str) -> Iterable[Any]:
    if count and not sys.stderr.isatty():
        print(f"{description} ({count} steps)", file=sys.stderr, flush=True)
    return track(items, count, description)


def _figure(life: Life) -> Figure:
    return {"value": life.value, "lower": life.lower, "upper": life.upper}


def _lives(
    curve: ReliabilityCurve, asked: ReliabilityCurve, study: WearStudy, times: list[float]
) -> WearLives:
    return {
        "reliability": curve_points(asked, times, study.confidence),
        "reliable_life": [
            {"level": level, **_figure(reliable_life(curve, level, study.confidence))}
            for level in study.levels
        ],
        "median_life": _figure(reliable_life(curve, 0.5, study.confidence)),
    }


def _feature(
    fitted: FeatureModel, data: Scaled, lives: WearLives, notices: list[Notice], study: WearStudy
) -> FeatureSummary:
    intervals = fitted.parameter_intervals(study.confidence)
    return {
        "model": fitted.model,
        "family": fitted.estimate.family,
        "transform": (fitted.estimate.frame or fitted.frame).power,
        "reason": fitted.reason,
        "backtest": _backtest(fitted),
        "parameters": {**fitted.parameters(), **fit_statistics(fitted, data)},
        "parameter_intervals": {key: list(limits) for key, limits in intervals.items()},
        "limits": fitted.limits,
        "watched": fitted.watched,
        "unit_count": len(data.names),
        "reading_count": len(data.times),
        "comparison": list(map(_compared, fitted.candidates)),
        "warnings": texts(notices),
        **lives,
    }


def _backtest(fitted: FeatureModel) -> BacktestSummary:
    found = fitted.backtest
    return {
        "tested": found.reach is not None,
        "life_factors": found.life_factors(found.error),
        "unit_life_factors": found.life_factors(found.unit_error),
        "needed_reach": found.needed_reach,
        "reach": found.reach,
        "unit_count": found.unit_count,
        "reading_count": found.reading_count,
        "coverage": found.coverage,
        "widened_coverage": found.widened_coverage,
        "statement": cautions.backtest_statement(fitted),
    }


def _compared(row: Candidate) -> ComparedModel:
    return {
        "model": row.model,
        "parameters": row.parameters,
        "log_likelihood": row.log_likelihood,
        "aicc": row.aicc,
        "weight": row.weight,
        "problem": row.problem,
        "family": row.family,
        "transform": row.transform,
        "backtest_loss": row.backtest_loss,
        "contradiction": row.contradiction,
        "acceleration": row.acceleration,
        "median_life": row.median_life,
    }
