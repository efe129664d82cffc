"""The data behind a life study's charts."""

import numpy as np

from wearline.life import LifeData, LifeEstimate
from wearline.life.families import LifeFamily
from wearline.life.nonparametric import plotting_positions
from wearline.life.parts import FittedLives
from wearline.results.life import LifeDetails, ProbabilityPlot
from wearline.studies.life.estimates import Estimates
from wearline.studies.life.figures import observed

_MOST_POINTS = 300  # of the data in one chart, which keep the report small
_ROOM = 1.25  # a chart runs on by this factor past its last age


def plot_data(estimates: Estimates) -> LifeDetails:
    whole = estimates.whole
    end = _ROOM * max(whole.longest, estimates.times.max())
    if whole.data.stress is not None:  # the hottest test can stand for ages far beyond any life
        end = min(end, max(_ROOM * estimates.times.max(), whole.estimate.life(0.9).value))
    grid = np.linspace(0, end, 51)
    entry = estimates.study.prior
    before = None if entry and entry.on_shape_alone else estimates.before
    shown = {"estimate": whole.estimate, "prior": before, "tests_alone": estimates.alone}
    curves = {name: each.reliability(grid) for name, each in shown.items() if each}
    if estimates.source:
        source = estimates.source.curve
        curves["source"] = source.rows(grid[grid <= source.times[-1]], whole.estimate.confidence)
    details: LifeDetails = {"curves": curves, "longest": whole.longest}
    if plot := probability_plot(whole.in_use, whole.estimate, estimates.family, end):
        details["probability_plot"] = plot
        details["observed"] = observed(whole, np.linspace(0, end, _MOST_POINTS))
    if groups := estimates.groups:
        details["group_plots"] = _plots(groups, estimates.family)
        details["group_curves"] = {name: groups[name].estimate.reliability(grid) for name in groups}
    if modes := estimates.modes:
        details["mode_plots"] = _plots(modes, estimates.family)
        details["mode_curves"] = {name: modes[name].estimate.reliability(grid) for name in modes}
    return details


def _plots(parts: dict[str, FittedLives], paper: LifeFamily) -> dict[str, ProbabilityPlot]:
    plots = {name: probability_plot(part.in_use, part.estimate, paper) for name, part in parts.items()}
    return {name: plot for name, plot in plots.items() if plot}


def probability_plot(
    data: LifeData, estimate: LifeEstimate, paper: LifeFamily, end: float = 0.0
) -> ProbabilityPlot | None:
    """The failures and the fit, as scores on the paper of a family."""
    times, failure = plotting_positions(data)
    if not times.size:
        return None
    if times.size > _MOST_POINTS:
        shown = np.unique(np.geomspace(1, times.size, _MOST_POINTS).round().astype(int)) - 1
        times, failure = times[shown], failure[shown]
    span = np.geomspace(times[0] / 1.5, max(end, _ROOM * data.last_seen.max()), 25)
    line = -np.expm1(-np.array([estimate.hazard_limits(time) for time in span]).T)
    (lower, middle, upper), scores = (
        paper.score(np.clip(shares, 1e-15, 1 - 1e-15)).tolist() for shares in (line, failure)
    )
    return {
        "points": {"time": times.tolist(), "score": scores},
        "line": {"time": span.tolist(), "lower": lower, "score": middle, "upper": upper},
    }
