"""The data behind a wear study's charts."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from wearline.core.arrays import Floats, Ints
from wearline.core.curve import ReliabilityCurve
from wearline.results.common import CurvePoint
from wearline.results.wear import FeaturePlots
from wearline.wear import FeatureModel, reliable_life
from wearline.wear.diagnostics import observed_survival, path_quantiles, residuals
from wearline.wear.scaled import Scaled

# More would clutter a chart, and swell the page.
_MOST_UNITS = 40
_MOST_POINTS = 400
_MOST_POINTS_A_UNIT = 100


def curve_points(curve: ReliabilityCurve, times: ArrayLike, confidence: float) -> list[CurvePoint]:
    return [
        {"time": row["time"], "value": row["value"], "lower": row["lower"], "upper": row["upper"]}
        for row in curve.rows(times, confidence)
    ]


def chart_times(series: ReliabilityCurve, asked: list[float]) -> Floats:
    """Up to the times asked for, the data's end, and a little past where most units have failed."""
    lives = [reliable_life(series, level).value for level in (0.9, 0.5, 0.25)]
    end = max([*asked, series.observed_until, *(1.2 * life for life in lives if np.isfinite(life))])
    return np.linspace(0, min(end, series.times[-1]), 81)


def feature_plots(fitted: FeatureModel, data: Scaled, curve: list[CurvePoint]) -> FeaturePlots:
    """Readings and paths are against time at the use stress."""
    effect = fitted.estimate.rows["effect"]
    readings = data.ages(effect)[0] / fitted.frame.pace(effect).item(), fitted.frame.value(data.levels)
    followed = bool(data.visits.counts.max() > 1)
    if followed:
        units = _thin(len(data.names), _MOST_UNITS)
        groups = [data.firsts[unit] + _thin(data.counts[unit], _MOST_POINTS_A_UNIT) for unit in units]
    else:
        groups = [_thin(len(data.times), _MOST_POINTS)]
    span = np.linspace(0, 1.25 * fitted.observed_until, 41)
    times, scores = residuals(fitted, data)
    kept = _thin(len(times), _MOST_POINTS)
    expected = ndtri((kept + 0.5) / len(times))
    return {
        "curve": curve,
        "observed": [column.tolist() for column in observed_survival(fitted, data)] or None,
        "backtest": {key: column.tolist() for key, column in fitted.backtest.forecasts.items()},
        "followed": followed,
        "units_shown": sum(len(np.unique(data.units[rows])) for rows in groups),
        "readings": [[point for rows in groups for point in (*column[rows], None)] for column in readings],
        "fitted": np.vstack([span, path_quantiles(fitted, span)]).tolist(),
        "residuals": [times[kept].tolist(), scores[kept].round(3).tolist()],
        "normal_plot": [expected.round(3).tolist(), np.sort(scores)[kept].round(3).tolist()],
    }


def _thin(count: int, most: int) -> Ints:
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)
