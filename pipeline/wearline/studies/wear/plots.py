"""The data behind a wear study's charts."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from wearline.core.arrays import Floats, Ints
from wearline.core.curve import ReliabilityCurve
from wearline.wear import FeatureModel, WearModel, reliable_life
from wearline.wear.cautions import observed_survival
from wearline.wear.families import FAMILIES
from wearline.wear.scaled import Scaled

_MOST_UNITS = 40
_MOST_POINTS = 400


def details(
    model: WearModel,
    scaled: list[Scaled],
    curves: list[ReliabilityCurve],
    series: ReliabilityCurve,
    times: list[float],
    confidence: float,
) -> dict[str, Any]:
    lives = [reliable_life(series, level).value for level in (0.9, 0.5, 0.25)]
    end = max([*times, model.observed_until, *(1.2 * life for life in lives if np.isfinite(life))])
    shown = np.linspace(0, min(end, series.times[-1]), 81)
    features = {
        fitted.name: {
            "curve": curve.rows(shown, confidence),
            "observed": observed_survival(fitted, data),
            **_paths(fitted, data),
            **_residuals(fitted, data),
        }
        for fitted, data, curve in zip(model.features, scaled, curves, strict=True)
    }
    return {"curve": series.rows(shown, confidence), "features": features}


def _paths(fitted: FeatureModel, data: Scaled) -> dict[str, Any]:
    """Readings against time at the use stress, and the fitted mean with about 90 % of units around it."""
    frame, best = fitted.frame, fitted.estimate.rows
    pace = frame.pace(best["effect"]).item()
    times, values = data.ages(best["effect"])[0] / pace, frame.value(data.levels)
    followed = data.visits.counts.max() > 1
    if followed:
        units = _thin(len(data.names), _MOST_UNITS)
        groups = [data.firsts[unit] + _thin(data.counts[unit], 100) for unit in units]
    else:
        groups = [_thin(len(times), _MOST_POINTS)]
    span = np.linspace(0, 1.25 * fitted.observed_until, 41)
    mean, variance = FAMILIES[fitted.estimate.family].moments(best, pace * span)
    middle, half = frame.value(mean[0]), ndtri(0.95) * abs(frame.size) * np.sqrt(variance[0])
    return {
        "followed": followed,
        "units_shown": sum(len(np.unique(data.units[rows])) for rows in groups),
        "readings": [_joined(column, groups) for column in (times, values)],
        "fitted": [span, middle, middle - half, middle + half],
    }


def _residuals(fitted: FeatureModel, data: Scaled) -> dict[str, Any]:
    times, residuals = FAMILIES[fitted.estimate.family].residuals(fitted.estimate.rows, data)
    kept, expected = _thin(len(times), _MOST_POINTS), ndtri((np.arange(len(times)) + 0.5) / len(times))
    return {
        "residuals": [times[kept] * data.frame.duration, residuals[kept].round(3)],
        "normal_plot": [expected[kept].round(3), np.sort(residuals)[kept].round(3)],
    }


def _thin(count: int, most: int) -> Ints:
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def _joined(column: Floats, groups: list[Ints]) -> Floats:
    """One trace, with a gap between units."""
    return np.concatenate([np.append(column[rows], np.nan) for rows in groups])
