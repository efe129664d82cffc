"""Assess a system study."""

from wearline.core.notices import warning
from wearline.params.systems import SystemStudy
from wearline.results.systems import ModeShare, StageSummary, SystemDetails, SystemSummary
from wearline.studies.findings import Context, Findings
from wearline.studies.systems.case import Case
from wearline.studies.systems.data import SystemInputs, SystemModel
from wearline.studies.systems.further_tests import further_tests
from wearline.studies.systems.linked import link_notices, linked_modes, linked_rows
from wearline.studies.systems.outline import Drawing
from wearline.studies.systems.sensitivity import prior_sensitivity, verdict_notices
from wearline.system.assessment import LEVELS, Importance, Stage
from wearline.system.common_causes import EXAMINED, assumed_independence
from wearline.system.shapes import hold_shapes


def analyse(
    study: SystemStudy, inputs: SystemInputs, context: Context
) -> Findings[SystemSummary, SystemDetails, SystemModel]:
    sources = context.links
    modes, tests = hold_shapes([*inputs.modes, *linked_modes(study, sources)], inputs.tests)
    worn = [name for name, link in study.linked.items() if link.unit is not None or link.age]
    case = Case(study, inputs, modes, tests, worn)
    result = case.assessed(study.draws, max(study.cut_sets, EXAMINED))
    lower, basis = case.signed(result)
    choices = prior_sensitivity(case, lower) if result.draws or result.stages else []

    notices = list(verdict_notices(choices, study.goal))
    if worn and result.stages:
        text = (
            f"The system tests were not of this machine's worn {', '.join(worn)}, so they cannot vouch for "
            "it. Rely on the lower of the fused limit and that of the modes alone."
        )
        notices.append(warning("tests_not_of_worn_parts", text))
    notices += [notice for stage in result.stages for notice in stage.notices]
    notices += [*result.notices, *assumed_independence(result, inputs.diagram, inputs.common_causes)]
    notices += link_notices(study, sources, set(context.files.values()))
    summary: SystemSummary = {
        "lower": lower,
        "basis": basis,
        "meets_goal": case.meets_goal(lower),
        "prior": study.prior,
        "prior_sensitivity": choices,
        "further_tests": further_tests(case, lower, study.goal) if study.goal else None,
        "failure_probability": result.failure_probability,
        "prior_lower": result.prior.lower,
        "prior_lower_error": result.prior.lower_error,
        "prior_median": result.prior.median,
        "stages": [_stage_row(stage, study.mission_time or 0.0) for stage in result.stages],
        "importance": [_mode_row(item, inputs, study.confidence) for item in result.importance],
        "cut_sets": [
            {"modes": cut.modes, "probability": cut.probability} for cut in result.cut_sets[: study.cut_sets]
        ],
        "coherent": inputs.diagram.coherent,
        "phases": [{"name": name, "failure_probability": value} for name, value in result.phases.items()],
        "confidence": study.confidence,
        "mission_time": study.mission_time,
        "goal": study.goal,
        "draws": result.draws,
        "origins": context.origins,
        **context.labels([*notices, *context.notices]),
    }
    last = result.stages[-1] if result.stages else None
    shares = {item.mode.name: item.share for item in result.importance}
    details: SystemDetails = {
        "levels": LEVELS.tolist(),
        "prior": result.prior.failure_quantiles.tolist(),
        "alone": last.alone.failure_quantiles.tolist() if last else None,
        "fused": last.fused.failure_quantiles.tolist() if last else None,
        "family": study.family if any(mode.evidence == "point value and limit" for mode in modes) else None,
        "tested_modes": any(mode.failures is not None for mode in modes),
        "outline": Drawing(inputs.structure, shares, inputs.components).draw() if inputs.structure else None,
        "common_causes": [group.name for group in inputs.common_causes],
        "worn": worn,
        "linked": linked_rows(study, sources),
    }
    return Findings(summary, details, SystemModel(inputs.diagram, result))


def _mode_row(item: Importance, inputs: SystemInputs, confidence: float) -> ModeShare:
    mode = item.mode
    return {
        "mode": mode.name,
        "share": item.share,
        "component": inputs.components.get(mode.name),
        "evidence": mode.evidence,
        "probability": mode.probability,
        "upper_limit": None if mode.family == "fixed" else mode.upper_limit(confidence),
        "sensitivity": item.sensitivity,
        "risk_achievement_worth": item.achievement_worth,
        "risk_reduction_worth": item.reduction_worth,
    }


def _stage_row(stage: Stage, mission_time: float) -> StageSummary:
    timed = stage.tests.timed
    return {
        "name": stage.tests.name,
        "test_lower": stage.alone.lower,
        "fused_lower": stage.fused.lower,
        "fused_lower_error": stage.fused.lower_error,
        "fused_median": stage.fused.median,
        "test_point": stage.tests.reliability,
        "kind": "pass_fail" if stage.tests.pass_fail else "timed",
        "shape": None if stage.tests.pass_fail else stage.tests.shape,
        "shape_agreement": timed.agreement if timed and timed.tells_of_shape else None,
        "shape_conflict": timed.conflict if timed else None,
        "scale": stage.tests.scale(mission_time),
        "tests": stage.tests.tests,
        "failures": stage.tests.failures,
        "missions": stage.tests.missions,
        "agreement": stage.agreement,
        "conflict": stage.conflict,
        "method": stage.method,
    }
