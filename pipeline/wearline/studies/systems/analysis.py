"""Assess a system study."""

from wearline.core.notices import warning
from wearline.params.systems import SystemStudy
from wearline.results.systems import ModeShare, StageSummary, SystemDetails, SystemSummary
from wearline.studies.findings import Context, Findings
from wearline.studies.systems.data import SystemInputs, SystemModel
from wearline.studies.systems.linked import link_notices, linked_modes, linked_rows
from wearline.studies.systems.outline import Drawing
from wearline.system import assess
from wearline.system.assessment import LEVELS, Importance, Stage
from wearline.system.common_causes import EXAMINED, assumed_independence, split_modes


def analyse(
    study: SystemStudy, inputs: SystemInputs, context: Context
) -> Findings[SystemSummary, SystemDetails, SystemModel]:
    sources = context.links
    modes = split_modes([*inputs.modes, *linked_modes(study, sources)], inputs.common_causes)
    examined = max(study.cut_sets, EXAMINED)
    result = assess(inputs.diagram, modes, inputs.tests, study.confidence, study.draws, study.seed, examined)

    worn = [name for name, link in study.linked.items() if link.unit is not None or link.age]
    notices = []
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
    return {
        "name": stage.tests.name,
        "test_lower": stage.alone.lower,
        "fused_lower": stage.fused.lower,
        "fused_lower_error": stage.fused.lower_error,
        "fused_median": stage.fused.median,
        "test_point": stage.tests.reliability,
        "shape": stage.tests.shape,
        "scale": stage.tests.scale(mission_time),
        "tests": stage.tests.tests,
        "failures": stage.tests.failures,
        "missions": stage.tests.missions,
        "agreement": stage.agreement,
        "conflict": stage.conflict,
        "method": stage.method,
    }
