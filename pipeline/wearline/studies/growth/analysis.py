"""Predict, plan and track reliability growth."""

import math
from collections.abc import Iterator

import numpy as np

from wearline.core.notices import Notice, critical, warning
from wearline.growth import CrowAmsaa, predict, track
from wearline.growth.programme import ROUNDING
from wearline.growth.tracking import track_periods
from wearline.params.growth import GrowthStudy
from wearline.results.common import Numbers
from wearline.results.growth import (
    POOR_FIT,
    Breakdown,
    GrowthDetails,
    GrowthSummary,
    Outlook,
    TrackingSummary,
)
from wearline.studies.findings import Context, Findings
from wearline.studies.growth.data import GrowthInputs, GrowthModel
from wearline.studies.growth.outlook import allocation, breakdown, outlook

_MOST_GAP = 0.1  # between the recursion's failure probability and the simulated mean, as a share of the first
_LUCK = 4  # standard errors of that mean, which sampling alone all but never exceeds
_FEW_FAILURES = 10  # under so many, the MTBF's bounds lie a factor of five or more apart
_PLOTTED = 500  # failures, which keep the report small


def analyse(
    study: GrowthStudy, inputs: GrowthInputs, context: Context
) -> Findings[GrowthSummary, GrowthDetails, GrowthModel]:
    plan: Outlook = {"failure_probability": None, "goal": None}
    remains: Breakdown = {}
    details: GrowthDetails = {"plan": None, "designs": {}}
    notices: list[Notice] = []
    prediction = spending = fit = None
    if development := inputs.development:
        prediction = predict(development.causes, development.programme)
        plan, details["plan"] = outlook(development, study)
        remains = breakdown(development, prediction)
        notices += _on_plan(plan)
        if inputs.categories and study.allocation:
            spending, details["allocation"] = allocation(
                development, inputs.categories, study.allocation, study
            )
    designs = {}
    for name, design in inputs.designs.items():
        designs[name], details["designs"][name] = outlook(design, study)
        notices += [notice.about(f"Design {name}") for notice in _on_plan(designs[name])]
    if inputs.failure_times is not None:
        if inputs.period_ends is None:
            fit = track(inputs.failure_times, inputs.end_time, study.confidence, study.seed)
        else:
            fit = track_periods(inputs.failure_times, inputs.period_ends, study.confidence)
        details["tracking"] = _tracking_plot(fit)
        notices += _on_tracking(fit)

    summary: GrowthSummary = {
        **plan,
        "allocation": spending,
        "tracking": _tracking(fit, study) if fit else None,
        **remains,
        "designs": [{"name": name, "units": inputs.designs[name].units, **designs[name]} for name in designs],
        "confidence": study.confidence,
        "mission_time": study.mission_time,
        **context.labels(notices + context.notices),
    }
    return Findings(summary, details, GrowthModel(inputs, prediction, fit))


def _on_plan(plan: Outlook) -> Iterator[Notice]:
    if (goal := plan["goal"]) and not goal["reachable"]:
        yield warning("goal_unreachable", goal["statement"])
    expected = plan["failure_probability"] or 0.0
    simulated = 1 - plan["simulation"]["mean"]
    allowed = _MOST_GAP * expected + _LUCK * plan["simulation"]["mean_error"] + ROUNDING
    if simulated > 0 and abs(expected - simulated) > allowed:
        yield warning(
            "recursion_inexact",
            f"The recursion is a poor approximation here: it gives a failure probability of {expected:.2g} "
            f"after the plan, and the simulation {simulated:.2g}. Rely on the simulation.",
            "the recursion is a poor approximation. Rely on the simulation.",
        )


def _tracking(fit: CrowAmsaa, study: GrowthStudy) -> TrackingSummary:
    summary: TrackingSummary = {
        "failures": len(fit.times),
        "end_time": fit.end,
        "terminated": "failure" if fit.failure_terminated else "time",
        "beta": fit.beta,
        "beta_lower": fit.beta_bounds[0],
        "beta_upper": fit.beta_bounds[1],
        "beta_unbiased": fit.beta_unbiased,
        "lambda": fit.intensity_scale,
        "mtbf": fit.mtbf,
        "mtbf_lower": fit.mtbf_bounds[0],
        "mtbf_upper": fit.mtbf_bounds[1],
        "cumulative_mtbf": fit.end / len(fit.times),
        "mission_reliability": None,
        "goal": study.goal if study.mission_time else None,
        "cramer_von_mises": fit.cramer_von_mises,
        "fit_p_value": fit.fit_p_value,
    }
    if mission := study.mission_time:
        value, lower, upper = (math.exp(-mission / mtbf) for mtbf in (fit.mtbf, *fit.mtbf_bounds))
        summary["mission_reliability"] = {"value": value, "lower": lower, "upper": upper}
    return summary


def _tracking_plot(fit: CrowAmsaa) -> dict[str, Numbers]:
    counts = np.unique(np.geomspace(1, len(fit.times), _PLOTTED).round().astype(int))
    if fit.cramer_von_mises is None:  # totals, which are known only at each period's end
        counts = np.unique(np.searchsorted(fit.times, fit.times[counts - 1], "right"))
    ends = [fit.times[0], fit.end]
    fitted = fit.expected_failures(ends).tolist()
    return {"time": fit.times[counts - 1].tolist(), "count": counts.tolist(), "ends": ends, "fitted": fitted}


def _on_tracking(fit: CrowAmsaa) -> Iterator[Notice]:
    if fit.fit_p_value < POOR_FIT:
        yield critical(
            "lack_of_fit",
            f"The failures do not follow one growth curve (p = {fit.fit_p_value:.2g}), so distrust the MTBF. "
            "Look for a change of design or of test conditions, and track each phase on its own.",
        )
    if fit.beta_bounds[0] > 1:
        yield warning(
            "deteriorating", "Failures are coming faster, not slower: reliability is deteriorating."
        )
    if (count := len(fit.times)) < _FEW_FAILURES:
        yield warning("few_failures", f"With {count} failures the estimates are rough: quote the bounds.")
