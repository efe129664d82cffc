"""The figures of a life study's summary."""

from dataclasses import asdict
from typing import Any

import numpy as np

from wearline.life import Demonstration, LifeEstimate, TwoPhase, modified_mle
from wearline.life.alternatives import compare_distributions
from wearline.life.conflict import check_agreement
from wearline.life.curve_prior import CurvePrior, compare_with_curve
from wearline.life.families import bounded_exp
from wearline.life.forecast import expected_failures
from wearline.life.metropolis import diagnose, metropolis
from wearline.life.priors import Prior
from wearline.params.life import DemonstrationPlan, Sampler
from wearline.studies.life.estimates import Estimates
from wearline.studies.life.figures import describe, describe_part, of_fit
from wearline.studies.life.parts import fit_of_modes, of_groups, of_modes


def summarise(estimates: Estimates) -> dict[str, Any]:
    study, data, estimate = estimates.study, estimates.data, estimates.estimate
    summary: dict[str, Any] = describe_part(estimates.whole, estimates) | {
        "longest_time": data.last_seen.max(),
        "confidence": study.confidence,
        "fit": of_fit(estimates.whole, estimates),
        "unused_columns": [asdict(each) for each in estimates.records.unused],
    }
    if estimates.groups:
        summary |= of_groups(estimates)
    if estimates.modes:
        summary |= of_modes(estimates)
        summary["fit"] |= fit_of_modes(summary["modes"])
    if study.horizons:
        summary["expected_failures"] = _forecast(estimates, list(estimates.records.survivors))
        for name, group in summary.get("groups", {}).items():
            group["expected_failures"] = _forecast(estimates, [name])
    if estimate.method == "mle":
        candidates = compare_distributions(data, estimates.pooled, estimates.times)
        summary["distributions"] = {name: asdict(candidate) for name, candidate in candidates.items()}
    if estimate.method == "modified_mle":
        summary["alpha"] = study.alpha
        summary["weibayes_scale"] = modified_mle(data, estimate.shape.value, np.exp(-1))
    if estimates.before:
        summary["prior"] = _prior(estimates, estimates.before)
        summary["tests_alone"] = estimates.alone and describe(estimates.alone, estimates)
    if estimates.two_phase:
        summary["two_phase"] = _two_phase(estimates.two_phase, study.confidence)
    if study.plan:
        summary["plan"] = _plan(estimates, study.plan)
    return summary


def _forecast(estimates: Estimates, names: list[str]) -> list[dict[str, Any]]:
    """Among the survivors of these groups, each by its group's own fit."""
    survivors, study = estimates.records.survivors, estimates.study
    parts = [
        (survivors[name], estimates.groups.get(name, estimates.whole).estimate)
        for name in names
        if name in survivors
    ]
    units = int(sum(each.units.units for each, _ in parts))
    return [
        {"horizon": horizon, "units": units} | asdict(expected_failures(parts, horizon, study.confidence))
        for horizon in study.horizons
    ]


def _prior(estimates: Estimates, before: LifeEstimate) -> dict[str, Any]:
    entry, agreement = estimates.study.prior, check_agreement(before, estimates.data)
    assert entry is not None
    vague = bool(entry.shape and not entry.scale)
    method = "linked" if entry.source else "two_phase" if entry.two_phase else "stated"
    described = {"parameters": {"shape": asdict(before.shape)}} if vague else describe(before, estimates)
    conflicts = [kind for kind in agreement.conflicts if kind == "shape" or not vague]
    described |= {"method": method, "agreement": asdict(agreement), "conflicts": conflicts}
    if estimates.source and isinstance(estimates.prior, CurvePrior):
        match = compare_with_curve(estimates.prior, estimates.source.curve, estimates.times)
        described |= {"from": entry.source, "discount": entry.discount, "source_fit": asdict(match)}
    return described


def _two_phase(method: TwoPhase, confidence: float) -> dict[str, Any]:
    sensitivity = method.sensitivity(confidence)
    return {
        "modified_mle": method.modified_mles(),
        "prior_range": method.scale_range(),
        "similar_scale": method.similar_scale,
        "weight": method.weight,
        "alpha": method.alpha,
        "sensitivity": [{"weight": weight} | asdict(scale) for weight, scale in sensitivity.items()],
    }


def _plan(estimates: Estimates, entry: DemonstrationPlan) -> dict[str, Any]:
    confidence, data = entry.confidence or estimates.study.confidence, estimates.data
    target = Demonstration(entry.reliability, entry.time, entry.test_length or entry.time, confidence)
    alone = estimates.alone or estimates.estimate
    shape = None if alone.method == "mle" else alone.shape.value
    plan = asdict(target) | {"shape": shape, "without_prior": target.tests_without_prior(data, shape)}
    return plan | ({"with_prior": target.tests_with_prior(data, estimates.prior)} if estimates.prior else {})


def sample(estimates: Estimates, prior: Prior, entry: Sampler) -> tuple[dict[str, Any], dict[str, Any]]:
    """The sampler's results, and its thinned trace. Agreement is judged on logarithms, whose means exist."""
    chains = metropolis(
        prior, estimates.data, draws=entry.draws, chains=entry.chains, seed=estimates.study.seed
    )
    exact, logs = estimates.estimate.centre, {"scale": chains.log_scales}
    if prior.known_shape is None:
        logs["shape"] = np.log(chains.shapes)
    means = {"scale": exact.weights @ exact.log_scales, "shape": exact.weights @ np.log(exact.shapes)}
    result: dict[str, Any] = entry.model_dump() | {"acceptance_rate": chains.acceptance_rate}
    step = -(-entry.draws // 400)
    trace: dict[str, Any] = {"draw": np.arange(0, entry.draws, step)}
    for name, values in logs.items():
        plain, logged = diagnose(bounded_exp(values)), diagnose(values)
        result[name] = asdict(plain) | {
            "r_hat": logged.r_hat,
            "effective_size": logged.effective_size,
            "agrees": bool(abs(logged.mean - means[name]) <= 4 * logged.standard_error),
        }
        trace[name] = bounded_exp(values[:4, ::step])
    return result, trace
