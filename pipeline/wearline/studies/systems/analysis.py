"""Assess a system study."""

from typing import Any

from wearline.params.systems import SystemStudy
from wearline.results.systems import SystemDetails, SystemSummary
from wearline.studies.findings import Context, Findings
from wearline.studies.systems.data import SystemInputs, SystemModel
from wearline.studies.systems.linked import link_warnings, linked_modes, linked_rows
from wearline.system import assess
from wearline.system.assessment import LEVELS, Stage


def analyse(
    study: SystemStudy, inputs: SystemInputs, context: Context
) -> Findings[SystemSummary, SystemDetails, SystemModel]:
    sources = context.links
    modes = [*inputs.modes, *linked_modes(study, sources)]
    result = assess(inputs.diagram, modes, inputs.tests, study.confidence, study.draws, study.seed)

    of_links = link_warnings(study, sources, set(context.files.values()))
    of_stages = [sentence for stage in result.stages for sentence in stage.warnings]
    summary = {
        "failure_probability": result.failure_probability,
        "prior_lower": result.prior.lower,
        "prior_lower_error": result.prior.lower_error,
        "prior_median": result.prior.median,
        "stages": [_stage_row(stage, study.mission_time or 0.0) for stage in result.stages],
        "importance": [
            {
                "mode": item.mode.name,
                "share": item.share,
                "component": inputs.components.get(item.mode.name),
                "evidence": item.mode.evidence,
                "probability": item.mode.probability,
                "upper_limit": None
                if item.mode.family == "fixed"
                else item.mode.upper_limit(study.confidence),
                "sensitivity": item.sensitivity,
            }
            for item in result.importance
        ],
        "phases": [{"name": name, "failure_probability": value} for name, value in result.phases.items()],
        "confidence": study.confidence,
        "mission_time": study.mission_time,
        "time_unit": study.time_unit,
        "goal": study.goal,
        "draws": result.draws,
        "origin": study.origin,
        "origins": context.origins,
        "warnings": [*of_stages, *result.warnings, *of_links, *context.notes],
    }
    last = result.stages[-1] if result.stages else None
    details = {
        "levels": LEVELS,
        "prior": result.prior.failure_quantiles,
        "alone": last.alone.failure_quantiles if last else None,
        "fused": last.fused.failure_quantiles if last else None,
        "family": study.family if any(mode.evidence == "point value and limit" for mode in modes) else None,
        "linked": linked_rows(study, sources),
        "warnings": {"result": [*of_stages, *result.warnings], "links": of_links},
    }
    return Findings.of(summary, details, SystemModel(inputs.diagram, result))


def _stage_row(stage: Stage, mission_time: float) -> dict[str, Any]:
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
