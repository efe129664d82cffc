"""The data behind a life study's charts."""

from typing import Any

import numpy as np

from wearline.life import LifeData, LifeEstimate
from wearline.life.families import family_of
from wearline.life.nonparametric import plotting_positions
from wearline.studies.life.estimates import Estimates
from wearline.studies.life.figures import observed

_MOST_POINTS = 300


def plot_data(estimates: Estimates) -> dict[str, Any]:
    estimate, source, entry = estimates.estimate, estimates.source, estimates.study.prior
    end = 1.25 * max(estimates.longest, estimates.times.max())
    if estimates.data.stress is not None:  # the hottest test can stand for ages far beyond any life
        end = min(end, max(1.25 * estimates.times.max(), estimate.life(0.9).value))
    grid = np.linspace(0, end, 51)
    before = None if entry and entry.shape and not entry.scale else estimates.before
    shown = {"estimate": estimate, "prior": before, "tests_alone": estimates.alone}
    curves: dict[str, Any] = {name: each.reliability(grid) for name, each in shown.items() if each}
    if source:
        curves["source"] = source.curve.rows(grid[grid <= source.curve.times[-1]], estimate.confidence)
    details: dict[str, Any] = {"curves": curves, "longest": estimates.longest}
    if plot := probability_plot(estimates.whole.in_use, estimate, end):
        details["probability_plot"] = plot
        details["observed"] = observed(estimates.whole, np.linspace(0, end, _MOST_POINTS))
    for kind, parts in (("group", estimates.groups), ("mode", estimates.modes)):
        if parts:
            plots = {
                name: probability_plot(part.in_use, part.estimate, paper=estimates.study.distribution)
                for name, part in parts.items()
            }
            details[f"{kind}_plots"] = {name: plot for name, plot in plots.items() if plot}
            details[f"{kind}_curves"] = {
                name: part.estimate.reliability(grid) for name, part in parts.items()
            }
    return details


def probability_plot(
    data: LifeData, estimate: LifeEstimate, end: float = 0.0, paper: str | None = None
) -> dict[str, Any] | None:
    """The failures and the fit, as scores on the paper on which the distribution `paper` is straight."""
    times, failure = plotting_positions(data)
    if not times.size:
        return None
    shown = np.unique(np.geomspace(1, times.size, _MOST_POINTS).round().astype(int)) - 1
    shown = np.arange(times.size) if times.size <= _MOST_POINTS else shown
    span = np.geomspace(times[0] / 1.5, max(end, 1.25 * data.last_seen.max()), 25)
    score = family_of(paper or estimate.centre.name).score
    line = -np.expm1(-np.array([estimate.hazard_limits(time) for time in span]))
    line, scores = (score(np.clip(shares, 1e-15, 1 - 1e-15)) for shares in (line, failure[shown]))
    return {
        "points": {"time": times[shown], "score": scores},
        "line": {"time": span, "lower": line[:, 0], "score": line[:, 1], "upper": line[:, 2]},
    }
