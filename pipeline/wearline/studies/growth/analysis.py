"""Predict, plan and track reliability growth."""

import math

import numpy as np

from wearline.core.notices import Notice, critical, warning
from wearline.growth import CrowAmsaa, predict, track
from wearline.growth.grouped import track_periods
from wearline.params.growth import GrowthStudy
from wearline.results.growth import GrowthDetails, GrowthSummary
from wearline.studies.findings import Context, Findings
from wearline.studies.growth.data import GrowthInputs, GrowthModel
from wearline.studies.growth.outlook import Results, allocation, breakdown, outlook

_MOST_GAP = 0.1  # between the recursion's failure probability and the simulated mean


def analyse(
    study: GrowthStudy, inputs: GrowthInputs, context: Context
) -> Findings[GrowthSummary, GrowthDetails, GrowthModel]:
    summary: Results = {"failure_probability": None, "goal": None, "allocation": None, "tracking": None}
    details: Results = {"plan": None, "designs": {}}
    warnings: list[Notice] = []
    prediction = tracking = None

    if development := inputs.development:
        prediction = predict(development.causes, development.programme)
        results, details["plan"] = outlook(development, study)
        summary |= results | breakdown(development, prediction)
        warnings += _plan_warnings(results)
        if inputs.categories and study.allocation:
            summary["allocation"], details["allocation"] = allocation(
                development, inputs.categories, study.allocation, study
            )
    summary["designs"] = []
    for name, design in inputs.designs.items():
        results, details["designs"][name] = outlook(design, study)
        summary["designs"].append({"name": name, "units": design.units, **results})
        warnings += [notice.about(f"Design {name}") for notice in _plan_warnings(results)]
    if inputs.failure_times is not None:
        if inputs.period_ends is None:
            tracking = track(inputs.failure_times, inputs.end_time, study.confidence, study.seed)
        else:
            tracking = track_periods(inputs.failure_times, inputs.period_ends, study.confidence)
        summary["tracking"], details["tracking"] = _tracking(tracking, study)
        warnings += _tracking_warnings(tracking)

    summary |= {"confidence": study.confidence, "mission_time": study.mission_time}
    summary |= context.labels(warnings + context.notices)
    return Findings(summary, details, GrowthModel(inputs, prediction, tracking))  # type: ignore[arg-type]


def _plan_warnings(results: Results) -> list[Notice]:
    goal, simulation, expected = results["goal"], results["simulation"], results["failure_probability"]
    warnings = [warning("goal_unreachable", goal["statement"])] if goal and not goal["reachable"] else []
    simulated = 1 - simulation["mean"]
    if (
        simulated > 0
        and abs(expected - simulated) > _MOST_GAP * expected + 4 * simulation["mean_error"] + 1e-12
    ):
        warnings.append(
            warning(
                "recursion_inexact",
                f"The recursion is a poor approximation here: it gives a failure probability of "
                f"{expected:.2g} after the plan, and the simulation {simulated:.2g}. Rely on the simulation.",
                "the recursion is a poor approximation. Rely on the simulation.",
            )
        )
    return warnings


def _tracking(fit: CrowAmsaa, study: GrowthStudy) -> tuple[Results, Results]:
    lives = {"value": fit.mtbf, "lower": fit.mtbf_bounds[0], "upper": fit.mtbf_bounds[1]}
    mission = study.mission_time
    summary = {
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
        "mission_reliability": mission and {key: math.exp(-mission / life) for key, life in lives.items()},
        "goal": study.goal if mission else None,
        "cramer_von_mises": fit.cramer_von_mises,
        "fit_p_value": fit.fit_p_value,
    }
    counts = np.unique(np.geomspace(1, len(fit.times), 500).round().astype(int))
    if fit.cramer_von_mises is None:  # totals, which are known only at each period's end
        counts = np.unique(np.searchsorted(fit.times, fit.times[counts - 1], "right"))
    ends = [fit.times[0], fit.end]
    plot = {
        "time": fit.times[counts - 1],
        "count": counts,
        "ends": ends,
        "fitted": fit.expected_failures(ends),
    }
    return summary, plot


def _tracking_warnings(fit: CrowAmsaa) -> list[Notice]:
    warnings = []
    if fit.fit_p_value < 0.05:
        warnings.append(
            critical(
                "lack_of_fit",
                f"The failures do not follow one growth curve (p = {fit.fit_p_value:.2g}), so distrust the "
                "MTBF. Look for a change of design or of test conditions, and track each phase on its own.",
            )
        )
    if fit.beta_bounds[0] > 1:
        warnings.append(
            warning("deteriorating", "Failures are coming faster, not slower: reliability is deteriorating.")
        )
    if len(fit.times) < 10:
        warnings.append(
            warning(
                "few_failures", f"With {len(fit.times)} failures the estimates are rough: quote the bounds."
            )
        )
    return warnings
