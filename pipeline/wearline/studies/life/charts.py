"""The data behind a life study's charts."""

from typing import Any

import numpy as np

from wearline.life.nonparametric import plotting_positions
from wearline.studies.life.estimates import Estimates

_MOST_POINTS = 300


def plot_data(estimates: Estimates) -> dict[str, Any]:
    data, estimate, source = estimates.data, estimates.estimate, estimates.source
    end = 1.25 * max(data.last_seen.max(), estimates.times.max())
    grid = np.linspace(0, end, 51)
    entry = estimates.study.prior
    before = None if entry and entry.shape and not entry.scale else estimates.before
    shown_estimates = {"estimate": estimate, "prior": before, "tests_alone": estimates.alone}
    curves = {name: each.reliability(grid) for name, each in shown_estimates.items() if each}
    if source:
        curves["source"] = source.curve.rows(grid[grid <= source.curve.times[-1]], estimate.confidence)
    details: dict[str, Any] = {"curves": curves}
    times, failure = plotting_positions(data)
    if times.size:
        shown = np.unique(np.geomspace(1, times.size, _MOST_POINTS).round().astype(int)) - 1
        shown = np.arange(times.size) if times.size <= _MOST_POINTS else shown
        span = np.geomspace(times[0] / 1.5, end, 25)
        line = np.log([estimate.hazard_limits(time) for time in span])
        details["probability_plot"] = {
            "points": {"time": times[shown], "log_hazard": np.log(-np.log1p(-failure[shown]))},
            "line": {"time": span, "lower": line[:, 0], "log_hazard": line[:, 1], "upper": line[:, 2]},
        }
    return details
