"""The data behind a wear study's charts."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from wearline.core.arrays import Floats, Ints
from wearline.core.curve import ReliabilityCurve
from wearline.degradation.sections import cut_sections
from wearline.wear import FeatureModel, WearModel, reliable_life
from wearline.wear.families import FAMILIES
from wearline.wear.model import outside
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
            "observed": _observed_survival(fitted, data),
            "backtest": fitted.backtest.forecasts,
            **_paths(fitted, data),
            **_residuals(fitted, data),
        }
        for fitted, data, curve in zip(model.features, scaled, curves, strict=True)
    }
    return {"curve": series.rows(shown, confidence), "features": features}


def _observed_survival(fitted: FeatureModel, data: Scaled) -> tuple[Floats, Floats] | None:
    """Times and the Kaplan–Meier share of units not yet read past a limit, if units were followed."""
    visits = data.visits
    if data.frame.law or not data.followed:
        return None
    crossed = np.minimum.reduceat(np.where(outside(fitted, visits) > 0, visits.times, np.inf), visits.firsts)
    # Every unit is known to have been sound from new until its first sound reading.
    units = np.append(np.arange(len(visits.names)), visits.units)
    times = np.append(np.zeros(len(visits.names)), visits.times)
    sections = cut_sections(units, times, np.zeros(len(times)), crossed)
    failed = sections.failed_share(np.ones((1, len(visits.names))))[0]
    return sections.times * data.frame.duration, 1 - failed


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
    scores = ndtri([[0.5], [0.05], [0.95]]) * np.sign(frame.size)
    band = (fitted.estimate.frame or frame).value(mean + scores * np.sqrt(variance))
    return {
        "followed": followed,
        "units_shown": sum(len(np.unique(data.units[rows])) for rows in groups),
        "readings": [_joined(column, groups) for column in (times, values)],
        "fitted": [span, *band],
    }


def _residuals(fitted: FeatureModel, data: Scaled) -> dict[str, Any]:
    best = fitted.estimate
    times, residuals = FAMILIES[best.family].residuals(best.rows, data.into(best.frame or fitted.frame))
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
