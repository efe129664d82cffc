"""Assess a system study."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from wearline.core.notices import Notice, listed, warning
from wearline.params.systems import SystemStudy
from wearline.results.systems import SystemDetails, SystemSummary
from wearline.studies.findings import Context, Findings
from wearline.studies.systems.data import SystemInputs, SystemModel
from wearline.studies.systems.linked import link_notices, linked_modes, linked_rows
from wearline.studies.systems.outline import outline
from wearline.system import Assessment, assess
from wearline.system.assessment import LEVELS, Stage
from wearline.system.common_causes import split_modes, unshared_redundancy
from wearline.system.cut_sets import leading_cut_sets

_EXAMINED = 100  # leading cut sets that are searched for redundancy without a common cause
_USUAL_BETA = 0.1  # the usual screening value for alike units
_MATERIAL = 0.1  # of the failure probability: a common cause that could add less goes unremarked


def analyse(
    study: SystemStudy, inputs: SystemInputs, context: Context
) -> Findings[SystemSummary, SystemDetails, SystemModel]:
    sources = context.links
    modes = split_modes([*inputs.modes, *linked_modes(study, sources)], inputs.common_causes)
    examined = max(study.cut_sets, _EXAMINED)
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
    notices += [*result.notices, *_assumed_independence(result, inputs)]
    notices += link_notices(study, sources, set(context.files.values()))
    summary: Any = {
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
                "risk_achievement_worth": item.achievement_worth,
                "risk_reduction_worth": item.reduction_worth,
            }
            for item in result.importance
        ],
        "cut_sets": [asdict(cut) for cut in result.cut_sets[: study.cut_sets]],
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
    details: Any = {
        "levels": LEVELS,
        "prior": result.prior.failure_quantiles,
        "alone": last.alone.failure_quantiles if last else None,
        "fused": last.fused.failure_quantiles if last else None,
        "family": study.family if any(mode.evidence == "point value and limit" for mode in modes) else None,
        "outline": outline(inputs.structure, shares, inputs.components) if inputs.structure else None,
        "common_causes": [group.name for group in inputs.common_causes],
        "worn": worn,
        "linked": linked_rows(study, sources),
    }
    return Findings(summary, details, SystemModel(inputs.diagram, result))


def _assumed_independence(result: Assessment, inputs: SystemInputs) -> Iterator[Notice]:
    """Where the result rests on redundant modes failing independently."""
    points = {item.mode.name: item.mode.probability for item in result.importance}
    cut_sets = result.cut_sets or leading_cut_sets(
        inputs.diagram, np.array([points[name] for name in inputs.diagram.modes]), _EXAMINED
    )
    exposed = unshared_redundancy(cut_sets, points, inputs.common_causes)
    if not exposed or _USUAL_BETA * exposed[0][1] < _MATERIAL * result.failure_probability:
        return
    cut, least = exposed[0]
    names = " and ".join(cut.modes) if len(cut.modes) <= 3 else listed(cut.modes, show=str)
    yield warning(
        "independence_assumed",
        f"The result rests on {names} failing independently, which overstates "
        f"reliability if they share a cause: a beta factor of {_USUAL_BETA:g} would add about "
        f"{_USUAL_BETA * least:.2g} to the failure probability of {result.failure_probability:.2g}. State "
        "their beta factor in `common_causes`, as 0 if they share none.",
    )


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
